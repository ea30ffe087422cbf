"""From notebooks to the book, the design report and the handouts."""


class UsualFolder(str):
    """A default that can be told from the same name given on purpose."""


BOOK_FOLDER = UsualFolder("_build/html")
