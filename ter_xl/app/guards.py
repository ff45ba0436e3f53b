"""Device data is confidential until the grant, and any web site can send requests to a loopback port."""

import secrets

from flask import Flask, Response, abort, request

from ter_xl import sizes

ADDRESS = "127.0.0.1"
# The page may load nothing but its own files. Styles in attributes carry the lengths of the bars.
_CONTENT_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; style-src-attr 'unsafe-inline'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


def guard(web: Flask, token: str, port: int) -> None:
    """Refuses each request that is not from our own page.

    The token is the first part of every path. A cookie would be sent to every other port too.
    """
    hosts = {f"{name}:{port}" for name in (ADDRESS, "localhost")}
    if port == 80:
        hosts |= {ADDRESS, "localhost"}
    web.config["MAX_CONTENT_LENGTH"] = sizes.UPLOAD_BYTES

    @web.before_request
    def refuse_strangers() -> None:
        host = request.headers.get("Host", "").lower()
        given = request.path.lstrip("/").partition("/")[0]
        own_origin = request.headers.get("Origin") in (None, f"http://{host}")
        if host not in hosts or not own_origin or not secrets.compare_digest(given.encode(), token.encode()):
            abort(403, "This is not the address of a running ter-xl. Start it again, and use the page that it opens.")

    @web.after_request
    def restrict(response: Response) -> Response:
        response.headers.update(_HEADERS)
        # The browser's own PDF viewer is a plug-in, which the policy would block.
        if response.mimetype != "application/pdf":
            response.headers["Content-Security-Policy"] = _CONTENT_POLICY
        return response
