#include "judge/compare.h"

// Fitted to the bunny's scans and to machined parts. A significant lead rules a pose out only if it
// is also this share of the winner's cost, or of what the winner explains: a warped scan favours
// wrong poses by a few percent.
static const double CLEAR_MARGIN = 0.3;
static const double MCNEMAR_Z = 3;
static const double TIGHTER = 0.8; // two fits of one scan differ by less than this ratio in width

static double z_of(double sum, double squares, double count) {
    return sum / sqrt(MAX(squares - square(sum) / count, 1e-12));
}

struct comparison ds_compare(const struct problem *problem, struct hypothesis *first,
                             struct hypothesis *second) {
    struct widths widths = first->widths;
    if (second->widths.distance < TIGHTER * widths.distance)
        widths.distance = second->widths.distance;
    widths.color = MIN(widths.color, second->widths.color);
    ds_measure_fully(problem, first, widths);
    ds_measure_fully(problem, second, widths);
    size_t count = MIN(first->count, second->count);
    struct weighting weighting = ds_weighting(widths, MAX(first->copy_share, second->copy_share));
    struct paired_sums sums =
        problem->runtime->kernels->compare(first->rows, second->rows, count, &weighting);
    double n = (double)count;
    return (struct comparison){sums.first_cost / n,
                               sums.lead / n,
                               z_of(sums.lead, sums.lead2, n),
                               sums.full_lead / n,
                               z_of(sums.full_lead, sums.full_lead2, n),
                               {sums.won, sums.lost, sums.unexplained}};
}

// McNemar's test.
bool ds_is_significant(struct discordance w) {
    return w.won - w.lost > MCNEMAR_Z * sqrt(w.won + w.lost);
}

bool ds_is_decisive(struct discordance w) {
    return w.won - w.lost > hypot(MCNEMAR_Z * sqrt(w.won + w.lost), w.unexplained);
}

bool ds_rules_out(struct comparison c) {
    return (c.z > CLEAR_Z && c.margin > CLEAR_MARGIN * MIN(c.cost, 1 - c.cost)) ||
           (c.margin > 0 && ds_is_decisive(c.discordant));
}
