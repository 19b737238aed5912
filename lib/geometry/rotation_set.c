// The uniform set is the super-Fibonacci spiral (Alexa, CVPR 2022).
#include "geometry/rotation_set.h"

// The spiral's two irrational periods: the root of 2, and the real root of x^4 = x + 4 above 1.
static const double FIRST_PERIOD = 1.4142135623730951, SECOND_PERIOD = 1.5337511687552043;
static const double GOLDEN_SECTION = 0.6180339887498949;

struct phase {
    double sin, cos;
};

static struct phase phase_of(double angle) {
    return (struct phase){sin(angle), cos(angle)};
}

static struct phase phase_sum(struct phase a, struct phase b) {
    return (struct phase){a.sin * b.cos + a.cos * b.sin, a.cos * b.cos - a.sin * b.sin};
}

static struct matrix3 from_quaternion(float x, float y, float z, float w) {
    return (struct matrix3){{1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w),
                             2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w),
                             2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)}};
}

static uint32_t common_divisor(uint32_t a, uint32_t b) {
    return b ? common_divisor(b, a % b) : a;
}

struct rotation_set ds_rotations_uniform(uint32_t count, struct arena *arena) {
    struct matrix3 *list = ARENA_NEW(arena, struct matrix3, count);
    // Ties are cut by index, so neighbouring indices must not be neighbouring rotations.
    uint32_t stride = (uint32_t)(count * GOLDEN_SECTION) + 1, at = 0;
    while (common_divisor(stride, count) != 1)
        stride++;
    // Adding angles by their sines is ten times cheaper than libm, and drifts by 1e-11 at most.
    struct phase first = phase_of(PI / FIRST_PERIOD), first_step = phase_sum(first, first);
    struct phase second = phase_of(PI / SECOND_PERIOD), second_step = phase_sum(second, second);
    for (uint32_t i = 0; i < count; i++) {
        float share = ((float)i + 0.5f) / (float)count, r = sqrtf(share), s = sqrtf(1 - share);
        list[at] = from_quaternion(r * (float)first.sin, r * (float)first.cos,
                                   s * (float)second.sin, s * (float)second.cos);
        first = phase_sum(first, first_step);
        second = phase_sum(second, second_step);
        at = (at + stride) % count;
    }
    return (struct rotation_set){.count = count, .list = list};
}

struct rotation_set ds_rotations_lattice(const int32_t steps[3], const double step[3],
                                         struct arena *arena) {
    struct rotation_set set = {.count = 1, .steps = {steps[0], steps[1], steps[2]}};
    struct sine *next = ARENA_NEW(arena, struct sine, lattice_sine_count(&set));
    set.sines = next;
    for (int axis = 0; axis < 3; axis++) {
        set.count *= lattice_side(steps[axis], steps[axis]);
        struct phase phase = {0, 1}, increment = phase_of(step[axis]);
        for (int32_t i = 0; i <= steps[axis]; i++, phase = phase_sum(phase, increment))
            *next++ = (struct sine){(float)phase.sin, (float)phase.cos};
    }
    return set;
}
