// The proposals that answer each doubt about the leader, and when each is worth making.
#ifndef DSES_SEARCH_ANSWERS_H
#define DSES_SEARCH_ANSWERS_H

#include "judge/doubts.h"
#include "search/job.h"

// How far to look for a better pose. Each takes in the answers of those before it.
enum scope {
    NEARBY,  // there is a prior
    TILED,   // the model is too large to be seen whole
    PARTIAL, // much of the scan may be off the model
    WHOLE,   // all of it should be on
};

struct inquiry {
    const struct job *job;
    struct problem *problem;
    enum scope scope;
    const struct grids *grids; // from PARTIAL up
    struct ranking *ranking;
    struct guesses finalists; // of the vote, that have not challenged yet
    struct doubts doubts;     // about the leader
    double thinnest;          // of the walls that it lies on, in radii
    unsigned answered;        // a bit for each answer that is given only once
    bool failed;              // the engine did
};

// The guesses are in order, and only those that could still win get a challenge. Returns the rest.
struct guesses ds_challenge_contenders(struct inquiry *q, struct guesses guesses);

// Looks for even stock, before a blank is pushed through it onto three of its faces.
void ds_try_stock(struct inquiry *q);

// Returns whether some answer brought another leader.
bool ds_answer_doubts(struct inquiry *q);

#endif
