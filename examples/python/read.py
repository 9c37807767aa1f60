"""Reads the card on each port that is named: python3 read.py 1

It follows the routine for a stationary terminal in gematik's implementation guide 1.6.0, whose clauses the comments cite.
"""

import ctypes
import sys
import zlib
from xml.etree import ElementTree

CTN, ICC1, CT, HOST = 1, 0, 1, 2
SCHEMAS = {(5, 2), (5, 3), (1, 0)}  # 1.0 is the private insurers'
DIN_66003 = str.maketrans("[\\]{|}~", "ÄÖÜäöüß")

ctapi = ctypes.WinDLL("./ctapi.dll") if sys.platform == "win32" else ctypes.CDLL("libctapi.so.1")
for function in ctapi.CT_init, ctapi.CT_data, ctapi.CT_close:
    function.restype = ctypes.c_int8


class Refusal(Exception):
    """Why no patient is shown. It never holds a card's data."""


def need(condition, otherwise):
    if not condition:
        raise Refusal(otherwise)


def send(to, command, *accepted):
    """Returns the answer's data and status word. If status words are given, it must be one of them."""
    command, answer = bytes.fromhex(command), ctypes.create_string_buffer(258)
    dad, sad, length = ctypes.c_uint8(to), ctypes.c_uint8(HOST), ctypes.c_uint16(len(answer))
    code = ctapi.CT_data(CTN, ctypes.byref(dad), ctypes.byref(sad), len(command), command, ctypes.byref(length), answer)
    need(code == 0, f"CT_data gave {code}; `ctapi doctor` says why")
    data, status = answer.raw[: length.value - 2], number(answer.raw, length.value - 2)
    need(not accepted or status in accepted, f"status word {status:04X}; `ctapi read` says why")
    return data, status


def number(data, at):
    return int.from_bytes(data[at : at + 2], "big")


def read_kvk():
    """The terminal has checked the card, and answers with an error if it breaks a rule."""
    send(ICC1, "00 A4 04 00 06 D2 76 00 00 01 01", 0x9000)
    template, _ = send(ICC1, "00 B0 00 00 00", 0x9000, 0x6282)
    if template[:1] in (b"\x82", b"\x92", b"\xA2"):  # some terminals send the card's header first
        template = template[30:]
    need(len(template) > 3 and template[0] == 0x60, "the card's data are malformed")
    fields, at = {}, 3 if template[1] == 0x81 else 2
    while at + 1 < len(template) and template[at] != 0x8E:  # the checksum comes last
        end = at + 2 + template[at + 1]
        fields[template[at]] = template[at + 2 : end].decode("latin-1").translate(DIN_66003)
        at = end
    need(at < len(template) and 0x87 in fields, "the card's data are malformed")
    return f"KVK  {fields.get(0x85, '')} {fields[0x87]}"


def read_document(start, end):
    """Reads a part of the selected file, and no further (3.3.6). Short reads need no limit from EF.ATR (3.3.3)."""
    packed, status = b"", 0x9000
    while start < end and status == 0x9000:
        need(start <= 0x7FFF, "the card's data are malformed")
        part, status = send(ICC1, f"00 B0 {start:04X} {min(end - start, 250):02X}", 0x9000, 0x6282)
        need(part, "the card's data are malformed")
        packed, start = packed + part, start + len(part)
    try:
        gzip = zlib.decompressobj(wbits=31)
        root = ElementTree.fromstring(gzip.decompress(packed, 65536))
    except (zlib.error, ElementTree.ParseError):
        raise Refusal("the card's data are malformed") from None
    need(gzip.eof, "the card's data are malformed")
    version = root.get("CDM_VERSION", "")  # 3.4
    need(any(version.startswith(f"{major}.{minor}.") for major, minor in SCHEMAS), "the data have an unknown version")
    return root


def text(root, path):
    """Finds an element in the root's namespace, whichever prefix that has (3.4)."""
    found = root.findtext(path, namespaces={"": root.tag.partition("}")[0][1:]})
    need(found is not None, "the card's data are malformed")
    return found


def read_egk():
    _, status = send(ICC1, "00 A4 04 0C 07 D2 76 00 01 44 80 00")  # 3.3.2
    need(status == 0x9000, "this is no valid health card")
    version, _ = send(ICC1, "00 B2 02 84 00", 0x9000, 0x6282)  # record 2 of EF.Version: 4.x.x since generation 2
    need(version.hex()[:3] == "004", "the card's generation is outdated or unknown")

    _, status = send(ICC1, "00 A4 04 0C 06 D2 76 00 00 01 02", 0x9000, 0x6283)  # 3.3.4
    need(status == 0x9000, "the card is blocked")

    state, _ = send(ICC1, "00 B0 8C 00 19", 0x9000)  # EF.StatusVD, 3.3.5
    need(state[:1] == b"0", "an update of the card was not finished")
    need(state[15:18].hex() in {f"{major:03}{minor:03}" for major, minor in SCHEMAS}, "the data have an unknown version")

    header, _ = send(ICC1, "00 B0 81 00 02", 0x9000)  # EF.PD begins with a length
    patient = read_document(2, 2 + number(header, 0))
    header, _ = send(ICC1, "00 B0 82 00 04", 0x9000)  # EF.VD begins with the offsets of the first and the last byte
    read_document(number(header, 0), number(header, 2) + 1)  # your software takes the insurance from this one
    return f"eGK  {text(patient, 'Versicherter/Person/Vorname')} {text(patient, 'Versicherter/Person/Nachname')}"


def read_port(port):
    code = ctapi.CT_init(CTN, port)
    need(code == 0, f"CT_init gave {code}; `ctapi doctor` says why")
    try:
        _, terminal = send(CT, "20 11 00 00", 0x9000, 0x9500)  # RESET CT, 3.1
        need(terminal == 0x9000, "this is a mobile terminal, which needs the routine of 3.2")
        _, card = send(CT, "20 12 01 00 01 0A", 0x9000, 0x9001)  # REQUEST ICC waits 10 s, 3.3.1
        try:
            return read_kvk() if card == 0x9000 else read_egk()
        finally:
            send(CT, "20 15 01 00")  # EJECT ICC, also for a card that is refused
    finally:
        ctapi.CT_close(CTN)


exit_code = 0
for argument in sys.argv[1:]:
    try:
        print("".join(filter(str.isprintable, read_port(int(argument)))))
    except Refusal as refusal:
        print(f"port {argument}: {refusal}", file=sys.stderr)
        exit_code = 1
sys.exit(exit_code)
