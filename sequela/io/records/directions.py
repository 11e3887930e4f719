"""Whether a component is vertical or horizontal, from its name."""

import re
import unicodedata

_VERTICAL = re.compile(
    r"u|v|z|ud|du|up|down|dwn|updown|ver|vrt|vert\w*|[bceh][gnlh]z|d[uü][sş]ey|dikey"
    r"|上下\w*|垂直\w*|鉛直\w*|竖\w*|верт\w*"
)
_HORIZONTAL = re.compile(
    r"[nsewxylth]|ns|sn|ew|we|eo|oe|n[ew]|s[ew]|hor|hori[zs]\w*|orizz\w*|[bceh][gnlh][ne]|hn"
    r"|north\w*|south\w*|east\w*|west\w*|norte|nord|este?|oeste|long\w*|tran\w*|trasv\w*"
    r"|rad|radial|deg|f[np]|南北\w*|東西\w*|东西\w*|水平\w*"
)
# The word for acceleration may be joined to the direction, as in "az" and "AccNS".
_QUANTITY = re.compile(r"^(?:acc(?:el(?:eration)?)?|a(?=[xyz]$))")
_IN_TITLE = re.compile(
    r"^\W*(?:comp(?:onent[ei]?|osante)?|orienta\w+|dire[ct]\w+|direzione|channel|canal)"
    r"\.?[ \t]*[:=][ \t]*([^\n,;]{1,20})$",
    re.I | re.M,
)


def is_vertical(label: str) -> bool | None:
    """None for a label that does not tell, such as ``column 2``."""
    name = unicodedata.normalize("NFKC", label[:200]).lower()
    if re.fullmatch(r"\d{1,3}", name):  # an azimuth
        return False
    # The letters of a unit, such as the "s" of "cm/s2", are no direction.
    name = re.sub(r"[a-z]+ ?/ ?[a-z/]+|[ _][cm]?m_s_?2$", " ", name)
    name = re.sub(r"\b([uden])[-_]([udsw])\b", r"\1\2", name)
    words = [_QUANTITY.sub("", word) for word in re.findall(r"[^\W\d_]+", name)]
    vertical = any(map(_VERTICAL.fullmatch, words))
    horizontal = any(map(_HORIZONTAL.fullmatch, words))
    return None if vertical == horizontal else vertical


def title_direction(titles: str) -> bool | None:
    """Whether a line such as ``Component: UD`` names the vertical. None if no line tells."""
    named = _IN_TITLE.search(titles)
    return is_vertical(named[1].strip()) if named else None
