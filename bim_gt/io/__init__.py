"""Files: each format has a module that recognises and reads it, and `formats` lists them."""
