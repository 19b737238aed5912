// A pose, with the noise that goes with it and each point's match on the model.
#ifndef DSES_MATCH_HYPOTHESIS_H
#define DSES_MATCH_HYPOTHESIS_H

#include "match/problem.h"

// The kernel scales of the likelihood: see engine/matches.h.
struct widths {
    double distance, color;
};

struct hypothesis {
    struct pose pose;
    const struct batch *batch;
    struct matches *rows; // of the first `count` points of the batch
    size_t count;
    double measured_width; // that the matches were made for
    bool has_sight_lines;  // whether their lines of sight are up to date
    struct widths widths;
    double max_width;  // that fitting the noise may give
    double sigma;      // of the inliers' residuals
    double offset;     // of the scan from the model's surface, outwards
    double copy_share; // of the points that are noisy copies of the model's own
    double copy_error; // their median distance from their originals, once nearly all are copies
    float gain[3];     // from the scan's colours to the model's
};

static inline size_t row_of(size_t index) {
    return index / ROW;
}

// A member of match `index` of a hypothesis.
#define MATCH(hypothesis, member, index) ((hypothesis)->rows[row_of(index)].member[(index) % ROW])

// Where point `index` lies, in the model's coordinates.
static inline struct vec placed_point(const struct hypothesis *h, size_t index) {
    return vec_add(vec_of(lane_point(h->rows[row_of(index)].arm, index % ROW)),
                   h->pose.translation);
}

// Within four standard deviations of the surface, and in sight.
static inline bool is_inlier(const struct hypothesis *h, size_t index) {
    return MATCH(h, residual2, index) < square(2 * h->widths.distance) &&
           MATCH(h, hidden, index) == 0;
}

// The direction in which a match constrains its point most.
static inline struct vec match_normal(const struct matches *row, size_t lane) {
    const float(*m)[ROW] = row->metric;
    if (m[0][lane] >= m[3][lane] && m[0][lane] >= m[5][lane])
        return vec_unit((struct vec){{m[0][lane], m[1][lane], m[2][lane]}});
    if (m[3][lane] >= m[5][lane])
        return vec_unit((struct vec){{m[1][lane], m[3][lane], m[4][lane]}});
    return vec_unit((struct vec){{m[2][lane], m[4][lane], m[5][lane]}});
}

#endif
