// Makes a region match new HTML, and keeps the elements that stay. A click is lost if its element is replaced
// between pressing and letting go, and so are the focus and a tick.

export function patch(region, html) {
  const wanted = document.createElement("template");
  wanted.innerHTML = html;
  patchChildren(region, wanted.content);
}

function patchChildren(parent, wanted) {
  const ids = new Set([...wanted.children].map((child) => child.id));
  const old = [];
  for (const node of [...parent.childNodes]) {
    if (node.id && !ids.has(node.id)) node.remove();
    else old.push(node);
  }
  const named = new Map(old.filter((node) => node.id).map((node) => [node.id, node]));
  let next = parent.firstChild;
  for (const node of [...wanted.childNodes]) {
    const match = node.id ? named.get(node.id) : next && !next.id && next.nodeName === node.nodeName && next;
    if (!match) {
      parent.insertBefore(node, next);
      continue;
    }
    // What stood before it is gone.
    while (next && next !== match) {
      const gone = next;
      next = next.nextSibling;
      gone.remove();
    }
    if (next) next = next.nextSibling;
    else parent.append(match);
    patchNode(match, node);
  }
  while (next) {
    const gone = next;
    next = next.nextSibling;
    gone.remove();
  }
}

function patchNode(node, wanted) {
  if (node.isEqualNode(wanted)) return;
  if (node.nodeType !== Node.ELEMENT_NODE) {
    node.nodeValue = wanted.nodeValue;
    return;
  }
  for (const name of node.getAttributeNames()) if (!wanted.hasAttribute(name)) node.removeAttribute(name);
  for (const { name, value } of wanted.attributes) if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  // A list of choices keeps the one that the user made.
  const choice = node.closest("dialog[open]") && node.nodeName === "SELECT" ? node.value : null;
  patchChildren(node, wanted);
  if (choice && [...node.options].some((option) => option.value === choice)) node.value = choice;
}
