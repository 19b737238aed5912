// The oriented template vote, over the shells of space around a camera.
#ifndef DSES_PROPOSE_TEMPLATES_H
#define DSES_PROPOSE_TEMPLATES_H

#include "engine/choice.h"
#include "propose/marks.h"

struct template_request {
    struct engine_choice *engines;
    size_t wanted;        // candidates
    struct places places; // the parts of the scene that vote
    double progress[2];
};

// Lists the candidates with the most votes, in scratch memory, without views or scores. Returns
// false if the engine failed.
bool ds_vote_templates(const struct projective *matcher, const struct template_request *request,
                       struct candidates *candidates);

#endif
