/*
 * Unpacks gzip (RFC 1952 and 1951), so that the example needs no library.
 * If your software has zlib, use inflateInit2(&stream, 31) and inflate instead.
 */
#include <stddef.h>
#include <stdint.h>

struct bit_reader {
    const uint8_t *data;
    size_t size, position; /* the position counts bits */
    int failed;
};

static uint32_t take_bits(struct bit_reader *in, int count)
{
    uint32_t value = 0;

    for (int i = 0; i < count; i++, in->position++) {
        if (in->position / 8 < in->size)
            value |= (uint32_t)(in->data[in->position / 8] >> in->position % 8 & 1) << i;
        else
            in->failed = 1;
    }
    return value;
}

static void skip_to_byte(struct bit_reader *in) { in->position = (in->position + 7) / 8 * 8; }

/* Decodes a symbol from the lengths of all codes: those of one length count upwards in the symbols' order. */
static int take_symbol(struct bit_reader *in, const uint8_t *lengths, int symbols)
{
    uint32_t code = 0, candidate = 0;

    for (int length = 1; length <= 15; length++, candidate <<= 1) {
        code = code << 1 | take_bits(in, 1);
        for (int symbol = 0; symbol < symbols; symbol++)
            if (lengths[symbol] == length && candidate++ == code)
                return symbol;
    }
    in->failed = 1;
    return 0;
}

/* The lengths of a block's codes: first those for literals and match lengths, then those for distances. */
struct codes {
    uint8_t lengths[288 + 32];
    int literals, distances;
};

static void set_fixed_codes(struct codes *codes)
{
    codes->literals = 288;
    codes->distances = 32;
    for (int i = 0; i < 288 + 32; i++)
        codes->lengths[i] = i < 144 ? 8 : i < 256 ? 9 : i < 280 ? 7 : i < 288 ? 8 : 5;
}

static void take_dynamic_codes(struct bit_reader *in, struct codes *codes)
{
    static const uint8_t order[19] = {16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15};
    uint8_t length_code[19] = {0};
    int given, filled = 0;

    codes->literals = 257 + take_bits(in, 5);
    codes->distances = 1 + take_bits(in, 5);
    given = 4 + take_bits(in, 4);
    for (int i = 0; i < given; i++)
        length_code[order[i]] = take_bits(in, 3);
    while (filled < codes->literals + codes->distances && !in->failed) {
        int symbol = take_symbol(in, length_code, 19);
        int times = symbol == 16 ? 3 + take_bits(in, 2) : symbol == 17 ? 3 + take_bits(in, 3) : symbol == 18 ? 11 + take_bits(in, 7) : 1;

        if ((symbol == 16 && filled == 0) || filled + times > codes->literals + codes->distances)
            in->failed = 1;
        for (; times > 0 && !in->failed; times--, filled++)
            codes->lengths[filled] = symbol < 16 ? symbol : symbol == 16 ? codes->lengths[filled - 1] : 0;
    }
}

/* Lengths and distances come in groups of symbols, each with one more extra bit than the group before. */
static size_t take_amount(struct bit_reader *in, int symbol, int group)
{
    int extra = symbol / group - 1;

    return extra <= 0 ? (size_t)symbol : ((size_t)(group + symbol % group) << extra) + take_bits(in, extra);
}

struct byte_writer {
    uint8_t *data;
    size_t size, room;
};

static void put_byte(struct bit_reader *in, struct byte_writer *out, uint8_t byte)
{
    if (out->size < out->room)
        out->data[out->size++] = byte;
    else
        in->failed = 1;
}

static void inflate_coded(struct bit_reader *in, struct byte_writer *out, const struct codes *codes)
{
    enum { END_OF_BLOCK = 256, LONGEST_MATCH = 285 };
    int symbol;

    while (!in->failed && (symbol = take_symbol(in, codes->lengths, codes->literals)) != END_OF_BLOCK) {
        size_t length, distance;

        if (symbol < END_OF_BLOCK) {
            put_byte(in, out, symbol);
            continue;
        }
        length = symbol == LONGEST_MATCH ? 258 : 3 + take_amount(in, symbol - 257, 4);
        distance = 1 + take_amount(in, take_symbol(in, codes->lengths + codes->literals, codes->distances), 2);
        if (symbol > LONGEST_MATCH || distance > out->size)
            in->failed = 1;
        for (; length > 0 && !in->failed; length--)
            put_byte(in, out, out->data[out->size - distance]);
    }
}

static void inflate_block(struct bit_reader *in, struct byte_writer *out)
{
    enum { STORED, FIXED, DYNAMIC };
    struct codes codes;
    uint32_t length;

    switch (take_bits(in, 2)) {
    case STORED:
        skip_to_byte(in);
        length = take_bits(in, 16);
        if ((take_bits(in, 16) ^ length) != 0xFFFF)
            in->failed = 1;
        for (; length > 0 && !in->failed; length--)
            put_byte(in, out, take_bits(in, 8));
        break;
    case FIXED:
        set_fixed_codes(&codes);
        inflate_coded(in, out, &codes);
        break;
    case DYNAMIC:
        take_dynamic_codes(in, &codes);
        inflate_coded(in, out, &codes);
        break;
    default:
        in->failed = 1;
    }
}

static void skip_gzip_header(struct bit_reader *in)
{
    enum { HAS_CHECKSUM = 2, HAS_EXTRA = 4, HAS_NAME = 8, HAS_COMMENT = 16 };
    uint32_t magic = take_bits(in, 24), flags = take_bits(in, 8);

    if (magic != 0x088B1F)
        in->failed = 1;
    in->position += 6 * 8; /* time, level and system */
    if (flags & HAS_EXTRA) {
        uint32_t size = take_bits(in, 16);
        in->position += size * 8;
    }
    while (flags & HAS_NAME && take_bits(in, 8) != 0) {}
    while (flags & HAS_COMMENT && take_bits(in, 8) != 0) {}
    if (flags & HAS_CHECKSUM)
        in->position += 16;
}

static uint32_t gzip_checksum(const uint8_t *data, size_t size)
{
    uint32_t crc = 0xFFFFFFFF;

    for (size_t i = 0; i < size; i++) {
        crc ^= data[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320 : 0);
    }
    return ~crc;
}

/* Returns the size of the unpacked data, or 0 if they are damaged or larger than room. */
static size_t gunzip(const uint8_t *packed, size_t size, uint8_t *unpacked, size_t room)
{
    struct bit_reader in = {packed, size, 0, 0};
    struct byte_writer out = {unpacked, 0, room};

    skip_gzip_header(&in);
    for (int last = 0; !last && !in.failed;) {
        last = take_bits(&in, 1);
        inflate_block(&in, &out);
    }
    skip_to_byte(&in);
    return take_bits(&in, 32) == gzip_checksum(out.data, out.size) && !in.failed ? out.size : 0;
}
