"""Reads the card on each port that is named: python3 read.py 1"""

import ctypes
import sys
import zlib
from xml.etree import ElementTree

CTN, ICC1, CT, HOST = 1, 0, 1, 2
DIN_66003 = str.maketrans("[\\]{|}~", "ÄÖÜäöüß")

ctapi = ctypes.WinDLL("./ctapi.dll") if sys.platform == "win32" else ctypes.CDLL("libctapi.so.1")


def check(code):
    if code != 0:
        sys.exit(f"CT-API error {code}; `ctapi doctor` says why")


def send(to, command, *accepted):
    """Returns the answer's data and status word."""
    command, answer = bytes.fromhex(command), ctypes.create_string_buffer(4096)
    dad, sad, length = ctypes.c_uint8(to), ctypes.c_uint8(HOST), ctypes.c_uint16(len(answer))
    check(ctapi.CT_data(CTN, ctypes.byref(dad), ctypes.byref(sad), len(command), command, ctypes.byref(length), answer))
    data, status = answer.raw[: length.value - 2], answer.raw[length.value - 2 : length.value].hex()
    if status not in accepted:
        sys.exit(f"status word {status}; `ctapi read` says why")
    return data, status


def read_kvk():
    send(ICC1, "00 A4 04 00 06 D2 76 00 00 01 01", "9000")
    template, _ = send(ICC1, "00 B0 00 00 00", "6282")
    fields, at = {}, 3 if template[1] == 0x81 else 2
    while template[at] != 0x8E:
        end = at + 2 + template[at + 1]
        fields[template[at]] = template[at + 2 : end].decode("ascii").translate(DIN_66003)
        at = end
    return f"KVK  {fields.get(0x85, '')} {fields[0x87]}"


def read_egk():
    send(ICC1, "00 A4 04 0C 06 D2 76 00 00 01 02", "9000")
    file, _ = send(ICC1, "00 B0 81 00 00 00 00", "9000")
    document = ElementTree.fromstring(zlib.decompressobj(wbits=31).decompress(file[2:]))
    name = f"{document.findtext('.//{*}Vorname')} {document.findtext('.//{*}Nachname')}"
    return "eGK  " + "".join(filter(str.isprintable, name))


for port in sys.argv[1:]:
    check(ctapi.CT_init(CTN, int(port)))
    try:
        send(CT, "20 11 00 00", "9000")
        _, card = send(CT, "20 12 01 00 01 0A", "9000", "9001")
        print(read_kvk() if card == "9000" else read_egk())
        send(CT, "20 15 01 00", "9000")
    finally:
        ctapi.CT_close(CTN)
