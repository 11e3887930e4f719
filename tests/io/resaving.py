"""The ways in which people, Windows and spreadsheets save the same table again."""

import re

ENCODINGS = {
    "as it is": lambda text: text.encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR CR LF": lambda text: text.replace("\n", "\r\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blank rows": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
}


def decimal_commas(text):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text)


# For comma-separated text.
_LAYOUTS = {
    "semicolons": lambda text: text.replace(",", ";"),
    "decimal commas": lambda text: decimal_commas(text.replace(",", ";")),
    "tabs": lambda text: text.replace(",", "\t"),
    "tabs and decimal commas": lambda text: decimal_commas(text.replace(",", "\t")),
    "quoted": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "Excel's hint": lambda text: "sep=;\n" + text.replace(",", ";"),
    "title row": lambda text: "Città di Forlì, export 2; final\n" + text,
    "empty cells": lambda text: ",,\n" + text.replace("\n", ",,\n") + ",,\n",
    "upper case": str.upper,
    "lower case": str.lower,
    "Fortran exponents": lambda text: re.sub(r"(?<=\d)[eE](?=[-+]\d)", "D", text),
    "typeset minus": lambda text: re.sub(r"(?<![\w-])-(?=\d)", "−", text),
}
TABLES = ENCODINGS | {
    name: lambda text, layout=layout: layout(text).encode() for name, layout in _LAYOUTS.items()
}
