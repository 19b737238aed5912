// Fits a measured scan by Gauss-Newton steps on the sum of its squared deviations.
#ifndef DSES_MATCH_LEAST_SQUARES_H
#define DSES_MATCH_LEAST_SQUARES_H

#include "geometry/matrix.h"
#include "match/deviations.h"

// Points that are labelled as left out never count.
struct fit_rule {
    double target; // the deviation that counts as none
    double cut;    // points farther from that do not count; may be infinity
    // With any, only the points whose foot is in one of them count, and the pose does not move
    // along the directions that they leave free.
    const struct box *datums;
    size_t datum_count;
    bool scales; // whether the scan's scale is fitted too
};

// The scan has been measured at its pose, and is so afterwards. Returns the mean squared deviation,
// in which a point beyond the cut counts as if it were at the cut. Sets a scale that the points do
// not determine to NaN.
double ds_fit_scan(const struct nominal *nominal, const struct fit_rule *rule, int most_steps,
                   struct measured_scan *scan, const struct runtime *runtime);

struct datum_hold {
    int free_count;      // directions in which the datums let the pose move
    size_t first_empty;  // the index of a datum that holds no point, or else their count
    struct matrix6 held; // its columns span the other directions, and the rest are zero
};

struct datum_hold ds_datum_hold(const struct fit_rule *rule, const struct measured_scan *scan,
                                const struct runtime *runtime);

#endif
