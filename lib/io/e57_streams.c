#include "io/e57_streams.h"

#include "io/scalar.h"
#include "support/checksum.h"

enum { PAGE = 1024, PAYLOAD = PAGE - 4, SECTION_HEADER = 32, PACKET_HEADER = 4, DATA_HEADER = 6 };
enum { POINTS_SECTION = 1, DATA_PACKET = 1, LAST_PACKET_TYPE = 2 };

static double number_at(const char *at, enum scalar type) {
    return ds_scalar_read(type, at, false);
}

// Stored offsets count the CRCs, and stored lengths do not.
static struct span part_at(struct reader *r, double offset, double length, const char *what) {
    double start = offset - (PAGE - PAYLOAD) * floor(offset / PAGE);
    if (!(offset >= 0 && length >= 0 && start + length <= (double)span_size(r->bytes)))
        ds_refuse(r, DSES_ERROR_FORMAT, "its %s would lie past the end of the file", what);
    return (struct span){r->bytes.at + (size_t)start, r->bytes.at + (size_t)start + (size_t)length};
}

static void check_header(struct reader *r) {
    const char *file = r->bytes.at;
    size_t size = span_size(r->bytes);
    if (size < PAGE || number_at(file + 16, UINT64) > (double)size)
        ds_refuse(r, DSES_ERROR_FORMAT, "the E57 file is cut short, at %zu bytes", size);
    if (number_at(file + 8, UINT32) != 1 || number_at(file + 40, UINT64) != PAGE)
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "this is E57 version %g with pages of %g bytes; dses reads version 1, with 1024",
                  number_at(file + 8, UINT32), number_at(file + 40, UINT64));
}

struct span ds_e57_unpage(struct reader *r) {
    check_header(r);
    size_t pages = MAX((size_t)number_at(r->bytes.at + 16, UINT64) / PAGE, 1);
    ds_reserve(r, &r->member, pages * PAYLOAD, 1);
    struct crc_table table;
    ds_crc32c_table(&table);
    for (size_t page = 0; page < pages; page++) {
        const char *at = r->rest.at = r->bytes.at + page * PAGE;
        if (ds_crc32c(&table, at, PAYLOAD) != ds_scalar_read(UINT32, at + PAYLOAD, true))
            ds_damaged(r, "this page of the E57 file is damaged: its checksum does not match");
        memcpy((char *)r->member.items + page * PAYLOAD, at, PAYLOAD);
    }
    start_on(r, r->member.items, pages * PAYLOAD);
    return part_at(r, number_at(r->bytes.at + 24, UINT64), number_at(r->bytes.at + 32, UINT64),
                   "XML");
}

struct span ds_e57_packets(struct reader *r, double offset) {
    const char *header = part_at(r, offset, SECTION_HEADER, "points").at;
    struct span section = part_at(r, offset, number_at(header + 8, UINT64), "points");
    const char *first = part_at(r, number_at(header + 16, UINT64), 0, "points").at;
    if (*header != POINTS_SECTION || first < section.at || first > section.end)
        ds_refuse(r, DSES_ERROR_FORMAT, "there is no section of points at offset %.0f", offset);
    return (struct span){first, section.end};
}

// Index packets and empty ones leave the stream with no bytes.
static void next_packet(struct reader *r, struct e57_stream *stream) {
    const char *packet = stream->packets.at;
    size_t left = span_size(stream->packets),
           size = left < PACKET_HEADER ? SIZE_MAX : (size_t)number_at(packet + 2, UINT16) + 1;
    if (size > left)
        ds_refuse(r, DSES_ERROR_FORMAT, "a scan holds fewer points than it declares");
    stream->packets.at += size;
    size_t start = DATA_HEADER + 2 * stream->count, length = 0;
    bool sound = (uint8_t)*packet <= LAST_PACKET_TYPE && size % 4 == 0;
    if (sound && *packet != DATA_PACKET)
        return;
    sound = sound && start <= size &&
            number_at(packet + PACKET_HEADER, UINT16) == (double)stream->count;
    for (size_t i = 0; sound && i <= stream->index; i++) {
        start += length;
        length = (size_t)number_at(packet + DATA_HEADER + 2 * i, UINT16);
    }
    if (!sound || start + length > size)
        ds_refuse(r, DSES_ERROR_FORMAT, "a packet of points does not match its scan's prototype");
    stream->bytes = (struct span){packet + start, packet + start + length};
}

uint64_t ds_e57_take(struct reader *r, struct e57_stream *stream, unsigned bits) {
    uint64_t value = 0;
    for (unsigned have = 0; have < bits;) {
        while (!stream->bit_count && !span_size(stream->bytes))
            next_packet(r, stream);
        if (!stream->bit_count) {
            stream->bits = (uint8_t)*stream->bytes.at++;
            stream->bit_count = 8;
        }
        unsigned taken = MIN(bits - have, stream->bit_count);
        value |= (uint64_t)(stream->bits & ((1u << taken) - 1)) << have;
        stream->bits >>= taken;
        stream->bit_count -= taken;
        have += taken;
    }
    return value;
}
