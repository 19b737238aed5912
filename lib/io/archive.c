// RFC 1952, and PKWARE's APPNOTE. The inflating is zlib's.
#include "io/archive.h"

#include "io/plugins/protocol.h"
#include "io/scalar.h"
#include "io/text.h"

#ifdef HAVE_ZLIB
#define ZLIB_CONST
#include <zlib.h>
#endif

void ds_count_unpacked(struct reader *r, uint64_t bytes) {
    if (bytes > MAX_UNPACKED_BYTES - r->unpacked_bytes)
        ds_refuse(r, DSES_ERROR_LIMIT, "%s", PAST_UNPACKED_LIMIT);
    r->unpacked_bytes += bytes;
}

static bool is_gzip(struct span bytes) {
    return starts_with(bytes, "\x1f\x8b\x08");
}

#ifdef HAVE_ZLIB

enum { PIECE = 1 << 15, GZIP_WINDOW = MAX_WBITS + 16, RAW_WINDOW = -MAX_WBITS };

// Keeps the first `room` bytes, and only counts the rest. Returns how many there are, or more than
// `limit` as soon as that is clear.
static uint64_t inflate_all(struct reader *r, struct span packed, int window, char *to, size_t room,
                            uint64_t limit) {
    unsigned char unkept[PIECE];
    z_stream stream = {.next_in = (const Bytef *)packed.at};
    uint64_t total = 0;
    int status = inflateInit2(&stream, window);
    while (status == Z_OK && total <= limit) {
        uInt offered = total < room ? (uInt)MIN(room - total, 1 << 24) : PIECE;
        stream.next_out = total < room ? (Bytef *)to + total : unkept;
        stream.avail_out = offered;
        stream.avail_in = (uInt)MIN(span_size(packed), 1 << 30);
        status = inflate(&stream, Z_NO_FLUSH);
        total += offered - stream.avail_out;
        packed.at = (const char *)stream.next_in;
        if (status == Z_STREAM_END && window == GZIP_WINDOW && is_gzip(packed))
            status = inflateReset(&stream); // gzip files may be joined end to end
    }
    const char *cause = status == Z_BUF_ERROR ? "it is cut short" : stream.msg; // both are static
    inflateEnd(&stream);
    if (status == Z_MEM_ERROR)
        ds_refuse(r, DSES_ERROR_MEMORY, "out of memory");
    if (status != Z_OK && status != Z_STREAM_END)
        ds_refuse(r, DSES_ERROR_FORMAT, "the compressed data is damaged: %s", cause ? cause : "");
    return total;
}

static void check_sum(struct reader *r, struct span bytes, uint32_t expected) {
    if (crc32(0, (const Bytef *)bytes.at, (uInt)span_size(bytes)) != expected)
        ds_refuse(r, DSES_ERROR_FORMAT, "the archive is damaged: a checksum is wrong");
}

#else

enum { GZIP_WINDOW, RAW_WINDOW };

static uint64_t inflate_all(struct reader *r, struct span packed, int window, char *to, size_t room,
                            uint64_t limit) {
    (void)packed, (void)window, (void)to, (void)room, (void)limit;
    ds_lacks(r, "compressed", "zlib", "zlib1g-dev");
}

static void check_sum(struct reader *r, struct span bytes, uint32_t expected) {
    (void)r, (void)bytes, (void)expected;
}

#endif

// gzip does not state its size reliably. What expands beyond the usual is counted first, so that
// memory is only taken for what is within the limit.
void ds_unpack_gzip(struct reader *r) {
    const size_t usual_ratio = 8, usual_most = (size_t)128 << 20;
    if (!is_gzip(r->bytes))
        return;
    size_t room = MIN(usual_ratio * span_size(r->bytes), usual_most);
    ds_reserve(r, &r->unpacked, room, 1);
    // The last four bytes give the size if the file is whole. So they count once it has expanded a
    // lot.
    bool says_too_large =
        room < usual_most && span_size(r->bytes) > 4 &&
        ds_scalar_read(UINT32, r->bytes.end - 4, false) > (double)MAX_UNPACKED_BYTES;
    uint64_t size = inflate_all(r, r->bytes, GZIP_WINDOW, r->unpacked.items, room,
                                says_too_large ? usual_most : MAX_UNPACKED_BYTES);
    ds_count_unpacked(r, says_too_large && size > usual_most ? UINT64_MAX : size);
    if (size > room) {
        ds_reserve(r, &r->unpacked, size, 1);
        inflate_all(r, r->bytes, GZIP_WINDOW, r->unpacked.items, size, size);
    }
    start_on(r, r->unpacked.items, size);
}

enum { END_BYTES = 22, LOCATOR_BYTES = 20, END64_BYTES = 56, ENTRY_BYTES = 46, LOCAL_BYTES = 30 };
enum { STORED = 0, DEFLATED = 8, ZIP64_FIELD = 1 };

static uint64_t little(const char *bytes, size_t size) {
    uint64_t value = 0;
    while (size--)
        value = value << 8 | (unsigned char)bytes[size];
    return value;
}

static struct span part_of(struct reader *r, struct span whole, uint64_t offset, uint64_t size) {
    if (offset > span_size(whole) || size > span_size(whole) - offset)
        ds_refuse(r, DSES_ERROR_FORMAT, "the zip archive is damaged or cut short");
    return (struct span){whole.at + offset, whole.at + offset + size};
}

bool ds_is_zip(struct span bytes) {
    return starts_with(bytes, "PK\3\4") || starts_with(bytes, "PK\5\6");
}

struct zip ds_zip_open(struct reader *r) {
    struct span all = r->bytes;
    size_t end = span_size(all) - END_BYTES; // part_of() catches its running out
    while (end < span_size(all) && memcmp(all.at + end, "PK\5\6", 4) != 0)
        end--;
    const char *record = part_of(r, all, end, END_BYTES).at;
    if (end < LOCATOR_BYTES || memcmp(record - LOCATOR_BYTES, "PK\6\7", 4) != 0)
        return (struct zip){all, part_of(r, all, little(record + 16, 4), little(record + 12, 4))};
    record = part_of(r, all, little(record - LOCATOR_BYTES + 8, 8), END64_BYTES).at;
    return (struct zip){all, part_of(r, all, little(record + 48, 8), little(record + 40, 8))};
}

// Numbers that do not fit 32 bits are in an extra field, in this order.
static void widen(struct reader *r, struct span extras, struct zip_member *member) {
    uint64_t *numbers[] = {&member->size, &member->packed_size, &member->offset};
    while (span_size(extras) >= 4) {
        struct span field = part_of(r, extras, 4, little(extras.at + 2, 2));
        for (size_t i = 0; little(extras.at, 2) == ZIP64_FIELD && i < COUNT_OF(numbers); i++) {
            if (*numbers[i] == UINT32_MAX) {
                *numbers[i] = little(part_of(r, field, 0, 8).at, 8);
                field.at += 8;
            }
        }
        extras.at = field.end;
    }
}

bool ds_zip_next(struct reader *r, struct span *directory, struct zip_member *member) {
    if (!starts_with(*directory, "PK\1\2"))
        return false;
    const char *entry = part_of(r, *directory, 0, ENTRY_BYTES).at;
    *member =
        (struct zip_member){.name = part_of(r, *directory, ENTRY_BYTES, little(entry + 28, 2)),
                            .method = little(entry + 10, 2),
                            .packed_size = little(entry + 20, 4),
                            .size = little(entry + 24, 4),
                            .offset = little(entry + 42, 4),
                            .checksum = (uint32_t)little(entry + 16, 4),
                            .encrypted = little(entry + 8, 2) & 1};
    directory->at = member->name.end;
    struct span extras = part_of(r, *directory, 0, little(entry + 30, 2));
    widen(r, extras, member);
    directory->at = part_of(r, *directory, span_size(extras), little(entry + 32, 2)).end;
    return true;
}

bool ds_zip_find(struct reader *r, const struct zip *zip, struct span name,
                 struct zip_member *member) {
    name.at += starts_with(name, "/");
    for (struct span left = zip->directory; ds_zip_next(r, &left, member);)
        if (ds_same_word(member->name, name))
            return true;
    return false;
}

void ds_zip_enter(struct reader *r, const struct zip *zip, const struct zip_member *member) {
    const char *local = part_of(r, zip->bytes, member->offset, LOCAL_BYTES).at;
    uint64_t start = member->offset + LOCAL_BYTES + little(local + 26, 2) + little(local + 28, 2);
    struct span bytes = part_of(r, zip->bytes, start, member->packed_size);
    if (member->encrypted || (member->method != STORED && member->method != DEFLATED))
        ds_refuse(r, DSES_ERROR_FORMAT, "'%.*s' is encrypted, or compressed by other than deflate",
                  SHOW(member->name));
    ds_count_unpacked(r, member->method == STORED ? member->packed_size : member->size);
    if (member->method == DEFLATED) {
        ds_reserve(r, &r->member, member->size + 1, 1);
        char *to = r->member.items;
        if (inflate_all(r, bytes, RAW_WINDOW, to, member->size, member->size) != member->size)
            ds_refuse(r, DSES_ERROR_FORMAT, "'%.*s' is not of its stated size", SHOW(member->name));
        bytes = (struct span){to, to + member->size};
    }
    check_sum(r, bytes, member->checksum);
    start_on(r, bytes.at, span_size(bytes));
}
