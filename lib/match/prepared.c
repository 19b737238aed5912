#include "match/prepared.h"

#include "model/view_edges.h"
#include "support/watch.h"

// Under a quarter of a cell of the template vote, which cannot notice it.
static const struct symmetry_limit ALIKE_IN_VOTES = {0.02f, RESIDUAL_GRADES - 1, INFINITY};

bool ds_prepare(struct model *model, bool for_pictures, const struct runtime *runtime,
                struct prepared *p) {
    *p = (struct prepared){.views = ds_model_views(model, runtime)};
    if (!p->views)
        return false;
    p->shape = ds_model_symmetry_group(model, &p->views->solid, runtime);
    if (!p->shape || ds_watch_poll(runtime->watch, 0))
        return false;
    p->coarse = ds_model_coarse_box(model, p->views, runtime);
    p->templates = ds_model_templates(
        model, p->views, ds_symmetries_within(p->shape, ALIKE_IN_VOTES, runtime->scratch), runtime);
    if (!for_pictures)
        return true;
    p->edges = ds_model_view_edges(model, p->views, runtime);
    if (!p->edges || !ds_model_is_colored(model, runtime))
        return p->edges;
    p->print = ds_model_print(model, p->views, p->shape, runtime);
    return p->print;
}
