"""Reading files. Each format has a module that recognises and reads it; formats.py lists them."""
