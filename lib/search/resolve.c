#include "search/resolve.h"

enum { MAX_ROUNDS = 6 }; // turns, sweeps and slides that each bring a better pose

bool ds_resolve(const struct job *job, struct problem *problem, enum scope scope,
                const struct proposal *proposal, const struct pose *seeds, size_t seed_count,
                struct finding *finding) {
    struct guesses guesses = proposal->guesses;
    struct pose first =
        guesses.count ? ds_pose_widened(&guesses.items[0].pose) : ds_problem_import(problem, seeds);
    struct inquiry q = {.job = job,
                        .problem = problem,
                        .scope = proposal->grids ? scope : MIN(scope, TILED),
                        .grids = proposal->grids,
                        .thinnest = INFINITY,
                        .ranking = ds_ranking(problem, &first, job->refine)};
    q.finalists = ds_challenge_contenders(&q, guesses);
    for (size_t i = 0; i < seed_count; i++) {
        struct pose seed = ds_problem_import(problem, &seeds[i]);
        ds_challenge(q.ranking, &seed);
    }
    ds_try_stock(&q);
    for (int round = 0; round < MAX_ROUNDS && ds_answer_doubts(&q); round++)
        continue;
    *finding = ds_finding(job, q.ranking);
    return !q.failed;
}
