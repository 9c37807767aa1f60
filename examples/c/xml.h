/*
 * Takes a few values from an eGK's XML, so that the example needs no library. It knows prefixes, comments, CDATA and
 * references, but neither resolves namespaces nor checks that a document is well-formed.
 * Use a real parser in your software, as gematik's guide advises (3.4).
 */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define XML_SPACE " \t\r\n"

/* A text in UTF-8. It has room for any field of a card. */
struct text {
    char bytes[512];
    size_t size;
};

/* Drops control characters, which are not for a terminal, and all that no card's character set has. */
static void append_character(struct text *text, unsigned long code)
{
    char *end = text->bytes + text->size;

    if (code < 0x20 || (code >= 0x7F && code < 0xA0) || (code > 0x17F && code != 0x20AC) || text->size + 4 > sizeof text->bytes)
        return;
    if (code >= 0x800) {
        *end++ = 0xE0 | code >> 12;
        *end++ = 0x80 | (code >> 6 & 0x3F);
    } else if (code >= 0x80) {
        *end++ = 0xC0 | code >> 6;
    }
    *end++ = code < 0x80 ? code : 0x80 | (code & 0x3F);
    *end = '\0';
    text->size = end - text->bytes;
}

/* ISO 8859-15 is Latin-1 but for eight places. */
static void append_iso_8859_15(struct text *text, const char *bytes, size_t size)
{
    static const char places[] = "\xA4\xA6\xA8\xB4\xB8\xBC\xBD\xBE";
    static const uint16_t codes[] = {0x20AC, 0x160, 0x161, 0x17D, 0x17E, 0x152, 0x153, 0x178};

    for (size_t i = 0; i < size; i++) {
        const char *place = memchr(places, bytes[i], sizeof places - 1);
        append_character(text, place ? codes[place - places] : (uint8_t)bytes[i]);
    }
}

static int starts_with(const char *at, const char *start) { return strncmp(at, start, strlen(start)) == 0; }

/* Returns what follows the next mark, or NULL. */
static const char *after(const char *at, const char *mark)
{
    at = strstr(at, mark);
    return at ? at + strlen(mark) : NULL;
}

/* Returns the start tag of the element with this name, whichever prefix it has, or NULL unless there is exactly one. */
static const char *find_element(const char *at, const char *name)
{
    const char *found = NULL;

    while (at && (at = strchr(at, '<'))) {
        size_t size = strcspn(at + 1, XML_SPACE "/>");
        const char *colon = memchr(at + 1, ':', size), *local = colon ? colon + 1 : at + 1;

        if (starts_with(local, name) && local + strlen(name) == at + 1 + size) {
            if (found)
                return NULL;
            found = at;
        }
        at = after(at, starts_with(at, "<!--") ? "-->" : starts_with(at, "<![CDATA[") ? "]]>" : ">");
    }
    return found;
}

/* Returns the character for which a reference such as &amp; or &#xE4; stands. */
static unsigned long referenced(const char *at)
{
    static const char *const names[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&apos;"};

    for (int i = 0; i < 5; i++)
        if (starts_with(at, names[i]))
            return "&<>\"'"[i];
    return starts_with(at, "&#x") ? strtoul(at + 3, NULL, 16) : starts_with(at, "&#") ? strtoul(at + 2, NULL, 10) : 0;
}

/* Appends the text of the element with this name. Returns 0 if there is none that holds only text. */
static int append_element(struct text *text, const char *xml, const char *name)
{
    const char *at = find_element(xml, name), *end;

    if (!at || !(at = after(at, ">")))
        return 0;
    if (at[-2] == '/')
        return 1;
    while (at && !starts_with(at, "</")) {
        if (starts_with(at, "<![CDATA[") && (end = strstr(at, "]]>"))) {
            at += strlen("<![CDATA[");
            append_iso_8859_15(text, at, end - at);
            at = after(end, "]]>");
        } else if (starts_with(at, "<!--")) {
            at = after(at, "-->");
        } else if (*at == '&') {
            append_character(text, referenced(at));
            at = after(at, ";");
        } else if (*at == '<' || *at == '\0') {
            return 0;
        } else {
            append_iso_8859_15(text, at++, 1);
        }
    }
    return at != NULL;
}

/* Returns where the value of the root's attribute begins. It is empty if the root or the attribute is missing. */
static const char *root_attribute(const char *xml, const char *root, const char *name)
{
    const char *tag = find_element(xml, root), *at = tag ? after(tag, name) : NULL;

    return at && at < tag + strcspn(tag, ">") ? at + strspn(at, XML_SPACE "=\"'") : "";
}
