"""Tables described by role, with no addresses or colours, and their renderers."""
