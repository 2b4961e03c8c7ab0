"""The output formats, by name and by file extension."""

FORMAT_OF_SUFFIX = {
    ".tex": "latex",
    ".pdf": "pdf",
    ".md": "markdown",
    ".html": "html",
    ".json": "json",
    ".csv": "csv",
    ".txt": "text",
}
PRINTED_FORMATS = ("text", "latex", "markdown", "html", "json", "csv")
PICTURE_SUFFIXES = (".png", ".svg", ".pdf")
