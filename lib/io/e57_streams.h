// The binary layers of an E57 file (ASTM E2807): its pages, and the bit streams in its packets.
#ifndef DSES_IO_E57_STREAMS_H
#define DSES_IO_E57_STREAMS_H

#include "io/reader.h"

// Checks each page's CRC, and makes the reader's bytes the pages without them. Returns the XML.
struct span ds_e57_unpage(struct reader *r);

// The packets of the points whose section is at an offset in the file as it was stored.
struct span ds_e57_packets(struct reader *r, double offset);

// One field of the records. It runs on from each data packet to the next.
struct e57_stream {
    struct span packets;      // that it has not reached
    size_t index, count;      // among the streams
    struct span bytes;        // that are left in this packet
    unsigned bits, bit_count; // that are left of the last byte
};

// Up to 64, the lowest first.
uint64_t ds_e57_take(struct reader *r, struct e57_stream *stream, unsigned bits);

#endif
