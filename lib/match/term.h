// The interface of the likelihood's terms for distance: one for each kind of model.
#ifndef DSES_MATCH_TERM_H
#define DSES_MATCH_TERM_H

#include "match/hypothesis.h"

struct term {
    // Sets the anchors and metrics of `fresh` lanes, whose points have just been given their
    // nearest slot. It may also update the other `matched` lanes.
    void (*match)(const struct problem *problem, const struct hypothesis *h, struct matches *row,
                  unsigned fresh, unsigned matched);
    // How far a point may drift before its match is found again.
    double (*still)(const struct problem *problem, const struct hypothesis *h);
    // Fits the term's own parameters.
    void (*fit)(const struct problem *problem, struct hypothesis *h);
    // How many points share each error in the model's outline: 1 if it has none.
    double (*sharing)(const struct hypothesis *h);
    // The same model by its shape alone, as if a cloud went on past its boundary: a cloud may end
    // only because its scanner's view did.
    const struct term *endless;
    // The share of the matches' stiffness that acts on the pose. It is under 1 if the anchors move
    // with their points.
    double firmness;
    bool follows_width; // the matches themselves depend on it
};

static inline void fit_nothing(const struct problem *problem, struct hypothesis *h) {
    (void)problem;
    (void)h;
}

static inline double share_nothing(const struct hypothesis *h) {
    (void)h;
    return 1;
}

// A term with no parameters, whose anchors stay where they are found.
#define PLAIN_TERM(match, still, endless)                                                          \
    { match, still, fit_nothing, share_nothing, endless, 1, false }

static inline void clear_metric(struct matches *row, size_t lane, float diagonal) {
    for (int i = 0; i < 6; i++)
        row->metric[i][lane] = i == 0 || i == 3 || i == 5 ? diagonal : 0;
    row->beyond2[lane] = 0;
}

// Adds `weight` times the square of the error along a unit direction.
static inline void add_to_metric(struct matches *row, size_t lane, struct point along,
                                 float weight) {
    for (int a = 0, next = 0; a < 3; a++)
        for (int b = a; b < 3; b++)
            row->metric[next++][lane] += weight * along.v[a] * along.v[b];
}

// Moves an anchor off the surface by the offset, on the side where its point is.
static inline void stand_off(struct matches *row, size_t lane, struct vec point, double offset) {
    struct vec anchor = vec_of(lane_point(row->anchor, lane)), normal = match_normal(row, lane);
    double step = copysign(offset, vec_dot(vec_sub(point, anchor), normal));
    set_lane(row->anchor, lane, point_of(vec_add(anchor, vec_scale(normal, step))));
}

#endif
