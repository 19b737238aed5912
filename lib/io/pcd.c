// PCD, the Point Cloud Library's format: text, binary, or binary compressed with LZF.
#ifdef HAVE_LZF
#include <lzf.h>
#endif

#include "io/archive.h"
#include "io/quaternion.h"
#include "io/scalar.h"
#include "io/text.h"

enum {
    MAX_LZF_RATIO = 88, // three bytes of LZF stand for at most 264
    MAX_FIELD_COUNT = 1 << 20,
};

struct pcd {
    struct span fields, sizes, types, counts, encoding;
    uint64_t points;
    struct column columns[ROLES];
    size_t words[ROLES], word_count; // where each role is in a line of text
    size_t record_size;
    uint64_t width;
    double turn[4]; // VIEWPOINT's quaternion: w, x, y, z
};

// Every writer puts a VIEWPOINT, so the default one says nothing, unless the cloud is an image. The
// numbers are a place, then a quaternion. One that cannot be read is no reason to lose the points.
static void read_viewpoint(struct reader *r, struct span line, bool organised, double turn[4]) {
    static const double DEFAULT[7] = {0, 0, 0, 1, 0, 0, 0};
    double numbers[COUNT_OF(DEFAULT)];
    bool stated = organised;
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        if (!ds_parse_number(take_word(&line), &numbers[i]) || !isfinite(numbers[i]))
            return;
        stated |= numbers[i] != DEFAULT[i];
    }
    r->viewpoint = (struct sensor_place){stated, {numbers[0], numbers[1], numbers[2]}};
    memcpy(turn, numbers + 3, 4 * sizeof *turn);
}

static void read_header(struct reader *r, struct pcd *pcd) {
    uint64_t width = UINT64_MAX, height = 1;
    struct span line, keyword, viewpoint = {0};
    pcd->points = UINT64_MAX;
    do {
        if (!ds_text_record(r, &line))
            ds_damaged(r, "the header has no DATA line; the file is cut short");
        keyword = take_word(&line);
        if (ds_word_in(keyword, "fields columns"))
            pcd->fields = line;
        else if (ds_word_is(keyword, "size"))
            pcd->sizes = line;
        else if (ds_word_is(keyword, "type"))
            pcd->types = line;
        else if (ds_word_is(keyword, "count"))
            pcd->counts = line;
        else if (ds_word_is(keyword, "width"))
            width = ds_text_count(r, &line, "WIDTH");
        else if (ds_word_is(keyword, "height"))
            height = ds_text_count(r, &line, "HEIGHT");
        else if (ds_word_is(keyword, "points"))
            pcd->points = ds_text_count(r, &line, "POINTS");
        else if (ds_word_is(keyword, "viewpoint"))
            viewpoint = line;
        else if (!ds_word_in(keyword, "version data"))
            ds_damaged(r, "unknown header keyword '%.*s'", SHOW(keyword));
    } while (!ds_word_is(keyword, "data"));
    pcd->encoding = take_word(&line);
    if (viewpoint.at)
        read_viewpoint(r, viewpoint, width > 1 && height > 1, pcd->turn);
    pcd->width = width;
    r->organised = width > 1 && height > 1 && width != UINT64_MAX;
    double area = (double)width * (double)height;
    if (pcd->points == UINT64_MAX && area > 0x1p53)
        ds_damaged(r, "the header does not give a possible number of points");
    if (pcd->points == UINT64_MAX)
        pcd->points = (uint64_t)area;
    else if (width != UINT64_MAX && area != (double)pcd->points)
        ds_warn(r, "WIDTH times HEIGHT is %.0f, but POINTS is %llu; going by POINTS", area,
                (unsigned long long)pcd->points);
}

// Compressed data leaves out the padding fields, which are named "_".
static void lay_out_fields(struct reader *r, struct pcd *pcd, bool with_padding) {
    struct pcd left = *pcd;
    memset(pcd->columns, 0, sizeof pcd->columns);
    pcd->record_size = pcd->word_count = 0;
    for (struct span name; span_size(name = take_word(&left.fields));) {
        uint64_t size = left.sizes.at ? ds_text_count(r, &left.sizes, "a field's SIZE") : 4;
        uint64_t count = left.counts.at ? ds_text_count(r, &left.counts, "a field's COUNT") : 1;
        struct span kind = take_word(&left.types);
        enum scalar type = ds_scalar_of((char)(span_size(kind) == 1 ? *kind.at
                                               : kind.at            ? '?'
                                                                    : 'f'),
                                        size);
        enum role role = ds_role_named(name);
        if (size > sizeof(double) || count > MAX_FIELD_COUNT ||
            (role != NO_ROLE && (!type || !count)))
            ds_damaged(r, "the field '%.*s' has an impossible TYPE, SIZE or COUNT", SHOW(name));
        if (role != NO_ROLE && !pcd->columns[role].type) {
            pcd->columns[role] = (struct column){type, false, pcd->record_size, size * count};
            pcd->words[role] = pcd->word_count;
        }
        pcd->record_size += with_padding || !ds_word_is(name, "_") ? size * count : 0;
        pcd->word_count += count;
    }
    if (span_size(left.sizes) || span_size(left.types) || span_size(left.counts))
        ds_damaged(r, "SIZE, TYPE or COUNT has more entries than FIELDS");
    ds_expect_coordinates(r, pcd->columns);
}

// A colour declared as a float is written either as its bits, or as the float that has them.
static double packed_bits(double value) {
    if (value >= 0 && value < 0x1p32 && value == floor(value))
        return value;
    union {
        float value;
        uint32_t bits;
    } as = {fabs(value) < 3.4e38 ? (float)value : 0};
    return as.bits;
}

static void read_text(struct reader *r, const struct pcd *pcd) {
    ds_text_simplify(r);
    ds_expect_records(r, pcd->points, 2 * pcd->word_count, "points");
    for (uint64_t i = 0; i < pcd->points; i++) {
        struct span line = ds_text_declared(r, i, pcd->points, "points");
        double values[ROLES] = {0};
        for (size_t word = 0; word < pcd->word_count; word++) {
            double value = ds_text_number(r, &line, "a declared value");
            for (int role = 0; role < ROLES; role++)
                values[role] = pcd->words[role] == word ? value : values[role];
        }
        if (span_size(line))
            ds_damaged(r, "a point has more values than the header declares");
        if (pcd->columns[PACKED].type == FLOAT32)
            values[PACKED] = packed_bits(values[PACKED]);
        ds_add_record(r, pcd->columns, values);
    }
    ds_text_expect_end(r);
}

static void read_binary(struct reader *r, struct pcd *pcd) {
    ds_expect_records(r, pcd->points, pcd->record_size, "points");
    for (int role = 0; role < ROLES; role++)
        pcd->columns[role].stride = pcd->record_size;
    ds_read_records(r, r->rest.at, pcd->points, pcd->columns);
    r->rest.at += pcd->points * pcd->record_size;
    ds_expect_end(r);
}

// Unpacked, the data holds all of one field, then all of the next.
static void read_compressed(struct reader *r, struct pcd *pcd) {
    ds_expect_records(r, 2, sizeof(uint32_t), "sizes of compressed data");
    uint32_t packed = (uint32_t)ds_scalar_read(UINT32, r->rest.at, false);
    uint32_t unpacked = (uint32_t)ds_scalar_read(UINT32, r->rest.at + sizeof packed, false);
    r->rest.at += 2 * sizeof packed;
    ds_expect_records(r, packed, 1, "bytes of compressed data");
    if ((double)pcd->points * (double)pcd->record_size != unpacked)
        lay_out_fields(r, pcd, false);
    if ((double)pcd->points * (double)pcd->record_size != unpacked ||
        unpacked / MAX_LZF_RATIO > packed || !packed)
        ds_damaged(r, "%u compressed bytes that unpack to %u cannot hold the %llu points declared",
                   packed, unpacked, (unsigned long long)pcd->points);
    ds_count_unpacked(r, unpacked > 4 * (uint64_t)packed ? unpacked : 0); // real clouds shrink less
    ds_reserve(r, &r->spare, unpacked, 1);
#ifdef HAVE_LZF
    if (lzf_decompress(r->rest.at, packed, r->spare.items, unpacked) != unpacked)
        ds_damaged(r, "the compressed data is corrupt");
#else
    ds_lacks(r, "a compressed PCD file", "liblzf", "liblzf-dev");
#endif
    for (int role = 0; role < ROLES; role++)
        pcd->columns[role].offset *= pcd->points;
    ds_read_records(r, r->spare.items, pcd->points, pcd->columns);
}

static void read_points(struct reader *r, struct pcd *pcd) {
    if (ds_word_is(pcd->encoding, "ascii")) {
        read_text(r, pcd);
        return;
    }
    if (!ds_word_in(pcd->encoding, "binary binary_compressed"))
        ds_damaged(r, "unknown DATA encoding '%.*s'", SHOW(pcd->encoding));
    r->line = 0;
    if (ds_word_is(pcd->encoding, "binary"))
        read_binary(r, pcd);
    else if (pcd->points)
        read_compressed(r, pcd);
}

// Projects the points into a camera at `eye`, with the rotation `q`. Returns the share of the steps
// along the cloud's rows that also run along the image's rows: rightwards, with a slope under 0.1.
static double share_in_rows(const struct reader *r, size_t width, const double eye[3],
                            const double q[4]) {
    double axes[3][3]; // the camera's, as columns
    quaternion_to_matrix(q[0], q + 1, axes);
    double pairs = 0, in_row = 0, last_u = NAN, last_v = NAN;
    for (size_t i = 0; i < r->points.count; i++) {
        const double *p = (const double *)r->points.items + 3 * i;
        double seen[3] = {0};
        for (size_t k = 0; k < 9; k++)
            seen[k / 3] += axes[k % 3][k / 3] * (p[k % 3] - eye[k % 3]);
        double u = seen[0] / seen[2], v = seen[1] / seen[2];
        if (i % width && isfinite(u - last_u + v - last_v)) {
            pairs++;
            in_row += 10 * fabs(v - last_v) < u - last_u;
        }
        last_u = u, last_v = v;
    }
    return in_row / MAX(pairs, 1);
}

// Some writers give the points in the frame that VIEWPOINT is in. Others, as PCL does, leave them
// in the sensor's own. The rows of an organised cloud tell which.
static void check_frame(struct reader *r, const struct pcd *pcd) {
    static const double ORIGIN[3] = {0}, UNTURNED[4] = {1}, MOST = 0.9;
    if (!r->organised || !r->viewpoint.known ||
        share_in_rows(r, pcd->width, ORIGIN, UNTURNED) < MOST ||
        share_in_rows(r, pcd->width, r->viewpoint.at, pcd->turn) >= MOST)
        return;
    r->viewpoint = (struct sensor_place){.known = true};
    ds_note(r, "its points are in the sensor's own frame, not in that of its VIEWPOINT; poses will "
               "be too");
}

void ds_read_pcd(struct reader *r) {
    struct pcd pcd = {0};
    read_header(r, &pcd);
    lay_out_fields(r, &pcd, true);
    read_points(r, &pcd);
    check_frame(r, &pcd);
}
