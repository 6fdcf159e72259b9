"""One module for each solver. They are imported only in processes of their own."""
