"""Reading and writing files. The mathematics never imports from here."""
