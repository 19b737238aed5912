// The state of a search that puts one cloud on another: the best result of each way of trying.
#ifndef DSES_SEARCH_CLOUDS_H
#define DSES_SEARCH_CLOUDS_H

#include "geometry/ransac.h"
#include "search/finding.h"

// The cloud that votes must lie mostly on the other one, and it is not known which does.
enum {
    FIRST_CLOUD,    // votes: the source, or the target if the source is a scene
    SECOND_CLOUD,   // the other one votes
    IN_WHOLE_SCENE, // the target votes, in a scene that still has its wide planes
    ABOVE_TABLE,    // the source votes, without a plane that may be a table
    BY_OVERLAP,     // neither lies mostly on the other
    ATTEMPTS
};

struct attempt {
    const struct job *job;
    bool reversed;          // the target votes
    struct finding finding; // without a ranking, until a stage has run
    bool decisive;          // no other attempt can do better
    // Of its last occupancy vote:
    int rank;                // of the level
    bool partial;            // no pose put nearly all the voters on the model
    double seconds_per_cost; // estimated: see level_cost()
};

struct cloud_search {
    const struct job *job;
    const struct pose *seed; // NULL, or a pose that competes with what the votes find
    struct attempt attempts[ATTEMPTS];
    struct slab table; // that ABOVE_TABLE has set aside
};

struct cloud_search ds_cloud_search(const struct job *job, const struct pose *seed);

// Has the first two attempts search the source without its tables, floors and walls, if it has any.
void ds_set_aside_planes(struct cloud_search *clouds);

// Makes the job of ABOVE_TABLE. Returns false unless the source has a plane with no more than a
// part's worth of points on one side of it, and none on the other.
bool ds_set_aside_table(struct cloud_search *clouds);

// Whether an attempt's new finding is so good that no other attempt could do better.
bool ds_is_decisive_attempt(const struct cloud_search *clouds, const struct attempt *attempt);

// Its finding has no ranking if no stage has run.
const struct attempt *ds_best_attempt(const struct cloud_search *clouds);

#endif
