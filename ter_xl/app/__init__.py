"""`app`: one page in the browser that follows a folder. It adds no analysis of its own.

server      starts and stops everything; launcher does so without a terminal
web, guards the routes, and what they refuse
page        fills the regions of the page (templates/) for static/page.js to show
devices     pairs NAME.xlsx with NAME_TER.xlsx, and says which is the working copy
follower    keeps what is known of each file current; looks reads one, and writes nothing
jobs        what the buttons write
worker      the processes that looks and jobs run in
folder      which files there are, and the only way from a name to a path
"""
