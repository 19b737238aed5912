// STL, text or binary. Every facet has its own three vertices.
#include "io/scalar.h"
#include "io/text.h"

enum { HEADER_BYTES = 80, PREAMBLE_BYTES = 84, FACET_BYTES = 50, VECTOR_BYTES = 12 };

static uint64_t declared_facets(struct span bytes) {
    return (uint64_t)ds_scalar_read(UINT32, bytes.at + HEADER_BYTES, false);
}

bool ds_is_binary_stl(struct span bytes) {
    return span_size(bytes) > PREAMBLE_BYTES && declared_facets(bytes) > 0 &&
           (span_size(bytes) - PREAMBLE_BYTES) / FACET_BYTES == declared_facets(bytes);
}

static void read_binary(struct reader *r) {
    if (span_size(r->bytes) < PREAMBLE_BYTES)
        ds_damaged(r, "the file ends within the %d bytes of a binary STL header", PREAMBLE_BYTES);
    uint64_t facets = declared_facets(r->bytes);
    r->rest.at += PREAMBLE_BYTES;
    if (!facets && span_size(r->rest) % FACET_BYTES == 0) // its writer never went back to count
        facets = span_size(r->rest) / FACET_BYTES;
    ds_expect_records(r, facets, FACET_BYTES, "triangles");
    ds_reserve(r, &r->points, 3 * facets, 3 * sizeof(double));
    for (uint64_t i = 0; i < facets; i++, r->rest.at += FACET_BYTES) {
        struct face face = {0};
        for (size_t corner = 1; corner <= 3; corner++) { // the normal comes first
            double point[3];
            for (size_t axis = 0; axis < 3; axis++)
                point[axis] = ds_scalar_read(
                    FLOAT32, r->rest.at + corner * VECTOR_BYTES + axis * sizeof(float), false);
            add_point(r, point);
            ds_add_corner(r, &face, (double)r->points.count - 1, r->points.count);
        }
    }
    ds_expect_end(r);
}

static void read_text(struct reader *r) {
    struct face face = {0};
    bool closed = false;
    ds_text_simplify(r);
    for (struct span line; ds_text_record(r, &line);) {
        // Some writers put a whole facet on one line, so this goes by words.
        for (struct span word; span_size(word = take_word(&line));) {
            double number;
            struct span after = line;
            if (ds_word_is(word, "end") && ds_word_in(take_word(&after), "loop facet")) {
                line = after;
                face = (struct face){0};
            } else if (ds_word_is(word, "vertex")) {
                ds_text_point(r, &line);
                ds_add_corner(r, &face, (double)r->points.count - 1, r->points.count);
            } else if (ds_word_is(word, "endloop")) {
                if (face.corners < 3)
                    ds_damaged(r, "a facet has only %zu vertices", face.corners);
                face = (struct face){0};
            } else if (ds_word_in(word, "solid endsolid end color")) {
                closed = ds_word_in(word, "endsolid end");
                break; // the rest is a name
            } else if (ds_word_is(word, "normal")) {
                for (int axis = 0; axis < 3; axis++)
                    take_word(&line);
            } else if (!ds_word_in(word, "facet outer loop endfacet") ||
                       (face.corners && ds_word_is(word, "facet"))) {
                ds_damaged(r, "unexpected %s'%.*s'",
                           ds_parse_number(word, &number) ? "number " : "", SHOW(word));
            }
        }
    }
    if (face.corners)
        ds_damaged(r, "the file ends in the middle of a facet");
    if (!closed && r->points.count == 0)
        ds_damaged(r, "the file ends before its first facet");
    if (!closed)
        ds_warn(r, "there is no endsolid, so the file may be cut short");
}

void ds_read_stl(struct reader *r) {
    // A binary header may begin with "solid" too.
    if (!ds_is_binary_stl(r->bytes) && ds_is_text(r->bytes))
        read_text(r);
    else
        read_binary(r);
}
