"""Files of rows and columns, read as people save them."""
