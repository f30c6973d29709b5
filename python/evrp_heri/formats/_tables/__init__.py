"""Tables and their fleet file: `reader` makes an instance of them, and `writer` writes one."""
