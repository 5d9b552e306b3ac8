VERSION = "0.2.0"
MAKER = f"halfwave {VERSION}"
"""How the files that we write name what wrote them."""
