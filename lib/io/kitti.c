// LiDAR sweeps with no header at all: little-endian floats, of which x, y and z come first. KITTI
// has four a point and nuScenes five. Any other number has to be guessed from the values.
#include "io/scalar.h"
#include "io/text.h"

enum { KITTI = 4, NUSCENES = 5, LEAST_FLOATS = 3, MOST_FLOATS = 8, MAX_INTENSITY = 65535 };
enum { SAMPLED_FLOATS = 1 << 16 };
// The true width's roughness over the others' was 0.01 on four real scans, and under 0.5 shuffled.
static const double CLEARLY_SMOOTHER = 0.7;

static double float_at(const struct reader *r, size_t index) {
    return ds_scalar_read(FLOAT32, r->bytes.at + index * sizeof(float), false);
}

// Halves of doubles, and integers, read as floats of absurd sizes; or every other one as zero.
static bool holds_floats(const struct reader *r, size_t count) {
    size_t absurd = 0, even_zeros = 0;
    for (size_t i = 0; i < count; i++) {
        double size = fabs(float_at(r, i));
        absurd += isfinite(size) && size != 0 && (size < 1e-18 || size > 1e12);
        even_zeros += i % 2 == 0 && size == 0;
    }
    return 8 * absurd <= count && (count < 6 || 2 * even_zeros < count);
}

// The mean step from a value to the one `width` on. It is least when both are of one column.
static double roughness(const struct reader *r, size_t count, size_t width) {
    double sum = 0, steps = 0;
    for (size_t i = 0; i + width < count; i++) {
        double step = fabs(float_at(r, i + width) - float_at(r, i));
        sum += isfinite(step) ? sqrt(step) : 0; // the root tames the few large steps
        steps += isfinite(step);
    }
    return steps >= (double)width ? square(sum / steps) : INFINITY;
}

// Returns 0 unless one width is clearly smoother than all that are not its multiples.
static size_t clear_width(const struct reader *r, size_t count) {
    double rough[MOST_FLOATS + 1];
    for (size_t width = LEAST_FLOATS; width <= MOST_FLOATS; width++)
        rough[width] = roughness(r, count, width);
    for (size_t width = LEAST_FLOATS; width <= MOST_FLOATS; width++) {
        bool clear = count >= 3 * width;
        for (size_t other = LEAST_FLOATS; other <= MOST_FLOATS; other++)
            clear &= other % width ? rough[width] < CLEARLY_SMOOTHER * rough[other]
                                   : !(rough[other] < CLEARLY_SMOOTHER * rough[width]);
        if (clear)
            return width;
    }
    return 0;
}

// Fails unless the fourth floats can be intensities. Returns whether they stand out as such: all
// from 0 to 1, or all whole, where the coordinates are not.
static bool check_intensities(struct reader *r, size_t count) {
    bool large[2] = {false}, fractional[2] = {false};
    for (size_t i = 0; i < count; i++) {
        double value = float_at(r, i);
        bool fourth = i % KITTI == KITTI - 1;
        r->rest.at = r->bytes.at + i * sizeof(float);
        if (fourth && (value < 0 || value > MAX_INTENSITY))
            ds_damaged(r, "the intensity is %g, so this is not KITTI's four floats a point", value);
        large[fourth] |= value < 0 || value > 1;
        fractional[fourth] |= value > floor(value);
    }
    return (large[0] && !large[1]) || (fractional[0] && !fractional[1]);
}

static size_t choose_width(struct reader *r) {
    static const char NUSCENES_ENDING[] = ".pcd.bin";
    size_t count = span_size(r->bytes) / sizeof(float), sampled = MIN(count, SAMPLED_FLOATS);
    if (!holds_floats(r, sampled))
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "this is not four floats a point, as in KITTI: it may hold doubles or integers; "
                  "save it as .npy, which states its layout");
    size_t width = clear_width(r, sampled);
    if (ds_name_ends(r, NUSCENES_ENDING) && (!width || width == NUSCENES))
        return NUSCENES;
    bool sure = width == KITTI;
    width = width ? width : KITTI;
    if (span_size(r->bytes) % (width * sizeof(float)))
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "%zu bytes are left over, so this is cut short, or is not %zu floats a point",
                  span_size(r->bytes) % (width * sizeof(float)), width);
    if (width != KITTI || !(check_intensities(r, count) || sure))
        ds_note(r, "the file has no header, and its layout is a guess: %zu floats a point", width);
    return width;
}

void ds_read_kitti(struct reader *r) {
    size_t record = choose_width(r) * sizeof(float);
    struct column columns[ROLES] = {0};
    for (size_t axis = 0; axis < 3; axis++)
        columns[axis] = (struct column){FLOAT32, false, axis * sizeof(float), record};
    ds_read_records(r, r->bytes.at, span_size(r->bytes) / record, columns);
}
