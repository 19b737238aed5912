// The best pose so far, called the leader, and the record of every pose that has challenged it. A
// recorded pose that has not been ruled out is a rival.
#ifndef DSES_JUDGE_RANKING_H
#define DSES_JUDGE_RANKING_H

#include "judge/verify_points.h"

enum { MAX_RECORDED = 4 * DSES_MAX_POSES };

struct rival {
    struct pose pose;
    double cost;   // by the whole likelihood, on a scale that all entries share
    bool tied;     // with the leader, as far as is known
    bool verified; // against this leader
    // It was the leader once, and may not be again. Each pose has its own noise, so two could
    // otherwise replace each other for ever.
    bool deposed;
};

struct ranking {
    const struct problem *problem;
    struct hypothesis leader, challenger; // only these two keep their matches
    double cost;                          // the leader's
    struct rival rivals[MAX_RECORDED];
    size_t count;
    unsigned changes; // of the leader's pose
    int final_steps;  // of refinement on the whole sample
    struct verifier verifier;
    struct eigenvectors eigen; // the leader's: read them through ds_ranking_eigenvectors()
    unsigned eigen_from;       // the value of `changes` that they are for
};

// Its first leader is `pose`, refined; without `refine`, poses only get their steps on a few
// points.
struct ranking *ds_ranking(const struct problem *problem, const struct pose *pose, bool refine);

// The same for a pose that may be off by `distance`.
struct ranking *ds_ranking_from(const struct problem *problem, const struct pose *pose,
                                double distance);

// The same for a pose that has been refined before. Without `refine`, only its noise is fitted.
struct ranking *ds_ranking_at(const struct problem *problem, const struct pose *pose, bool refine);

const struct eigenvectors *ds_ranking_eigenvectors(struct ranking *ranking);

// Refines a pose on more and more points, for as long as it has a chance against the leader.
void ds_challenge(struct ranking *ranking, const struct pose *pose);

// The same for a hypothesis that has been refined, in the ranking's own `challenger`.
void ds_challenge_refined(struct ranking *ranking);

// Refines the leader with its misfits, in case they alone constrain some direction.
void ds_ranking_polish(struct ranking *ranking);

// Replaces the leader's pose by a better estimate of it.
void ds_ranking_move(struct ranking *ranking, const struct pose *pose);

// Makes a pose the leader, as it is. The former leader counts as tied until it is verified.
void ds_ranking_impose(struct ranking *ranking, const struct pose *pose);

// Verifies the tied poses on more points, until all are ruled out or one stays tied. With
// `may_move`, one that wins replaces the leader.
void ds_ranking_settle(struct ranking *ranking, bool may_move);

// Whether the leader fits so loosely that any shape would. Only a pose that is clearly better is
// then worth a close look.
bool ds_fits_by_chance(const struct ranking *ranking);

// Whether an entry is tied, and far enough from the leader to be a different pose.
bool ds_is_rival(const struct ranking *ranking, const struct rival *rival);

// The best such entry, or NULL.
const struct rival *ds_best_rival(const struct ranking *ranking);

// The leader, and then the recorded poses that cost no more than `margin` above it, best first.
// They are a gap of `merge` apart. Returns how many.
size_t ds_ranking_list(const struct ranking *ranking, double margin, double merge,
                       struct pose *poses, size_t capacity);

// All the distinct ones, as poses of the source on the target.
size_t ds_ranking_export(const struct ranking *ranking, struct pose *poses, size_t capacity);

#endif
