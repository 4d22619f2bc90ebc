"""TIFF directories and EXIF data, as the tests write them."""
import struct

EXIF, INTEROPERABILITY, MAKER_NOTE = 0x8769, 0xA005, 0x927C


def directory(tags, offset, following=0):
    """A little-endian one, with its values after it. A tag is a number, bytes, or a directory of its own."""
    entries, values = struct.pack("<H", len(tags)), b""
    for tag, value in sorted(tags.items()):
        place = offset + 6 + 12 * len(tags) + len(values)
        if isinstance(value, int):
            entries += struct.pack("<HHII", tag, 4, 1, value)
        elif isinstance(value, dict):
            entries, values = entries + struct.pack("<HHII", tag, 4, 1, place), values + directory(value, place)
        else:
            entries += struct.pack("<HHI4s", tag, 7 if tag == MAKER_NOTE else 2, len(value), value if len(value) <= 4 else struct.pack("<I", place))
            values += value + bytes(len(value) % 2) if len(value) > 4 else b""
    return entries + struct.pack("<I", following) + values


def exif_block(tags, thumbnail=None):
    size = 8 + len(directory(tags, 8))
    second = directory({259: 6, 513: size + 42, 514: len(thumbnail)}, size) + thumbnail if thumbnail else b""
    return b"Exif\0\0II*\0\x08\0\0\0" + directory(tags, 8, size if thumbnail else 0) + second
