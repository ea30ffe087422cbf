"""Study and answers files. The mathematics never imports from here."""
