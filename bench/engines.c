// Times `cuda` beside `cpu` on the same work, and checks that both find the same pose.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "paper.h"

enum { CALLS = 5 }; // timed, after one that warms up

static const struct work {
    const char *name, *in_paper;
    const struct paper_task *task;
    int32_t method;
    double degree_step;
    size_t points; // of each cloud, or 0 for the task's
    int cuda_only; // the CPU would take many minutes
} WORK[] = {
    {"The robot's task: 2,000 x 2,000 points, 5 degrees at 1", "50", &ROBOT_TASK, DSES_METHOD_GRID,
     1, 0, 0},
    {"The same on 20,000 x 20,000 points, at 2.5", "", &ROBOT_TASK, DSES_METHOD_GRID, 2.5, 20000,
     0},
    {"The same by `brute` on 200 x 200 points, at 5", "", &ROBOT_TASK, DSES_METHOD_BRUTE, 5, 200,
     0},
    {"ModelNet's task: 717 x 1,024 points, 45 degrees at 5", "", &MODELNET_TASK, DSES_METHOD_GRID,
     5, 0, 0},
    {"The same at 1", "", &MODELNET_TASK, DSES_METHOD_GRID, 1, 0, 1},
    {"The same by the cascade", "", &MODELNET_TASK, DSES_METHOD_CASCADE, 1, 0, 0},
};

struct timing {
    double median_ms, mean_ms;
    dses_result result;
};

static int by_value(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

// Exits if the engine cannot run.
static struct timing measure(int32_t engine, const struct paper_input *input, int calls) {
    struct timing timing = {0};
    double times[CALLS + 1];
    dses_context *context = NULL;
    dses_context_create(&context);
    dses_result_init(&timing.result, sizeof timing.result);
    dses_status status = dses_context_set_engine(context, engine, 0);
    for (int call = 0; call <= calls && status == DSES_OK; call++) {
        status =
            dses_register(context, &input->source, &input->target, &input->params, &timing.result);
        times[call] = timing.result.elapsed_ms;
        timing.mean_ms += call ? times[call] / calls : 0;
    }
    if (status != DSES_OK) {
        fprintf(stderr, "%s\n", dses_context_error(context));
        exit(EXIT_FAILURE);
    }
    dses_context_destroy(context);
    qsort(times + 1, (size_t)calls, sizeof *times, by_value);
    timing.median_ms = times[1 + calls / 2];
    return timing;
}

// Returns whether the engines agree.
static int print_row(const struct work *work) {
    struct paper_task task = *work->task;
    task.degree_step = work->degree_step;
    if (work->points)
        task.source_points = task.target_points = work->points;
    struct paper_input input = paper_input(&task);
    if (work->method == DSES_METHOD_CASCADE)
        dses_params_init(&input.params, sizeof input.params);
    input.params.method = work->method;
    struct timing cuda = measure(DSES_ENGINE_CUDA, &input, work->cuda_only ? 1 : CALLS);
    struct timing cpu = work->cuda_only ? cuda : measure(DSES_ENGINE_CPU, &input, CALLS);
    int agreed = pose_angle(cpu.result.transform, cuda.result.transform) < 1e-4;
    printf("| %s | %.1f, %.1f |", work->name, cuda.median_ms, cuda.mean_ms);
    if (work->cuda_only)
        printf(" | | |");
    else
        printf(" %.1f, %.1f | %.1f | %s |", cpu.median_ms, cpu.mean_ms,
               cpu.median_ms / cuda.median_ms, agreed ? "yes" : "NO");
    printf(" %.2f | %s |\n", pose_angle(cuda.result.transform, input.truth), work->in_paper);
    fflush(stdout);
    paper_input_free(&input);
    return agreed;
}

int main(void) {
    printf("dses %s, on generated shapes. Warm calls in ms: median, mean. `cpu` has its default "
           "threads.\n\n| Work | cuda | cpu | cpu / cuda | Same pose | Degrees off | The paper, on "
           "an A6000 |\n|---|---|---|---|---|---|---|\n",
           dses_version());
    int agreed = 1;
    for (size_t i = 0; i < sizeof WORK / sizeof *WORK; i++)
        agreed &= print_row(&WORK[i]);
    return !agreed;
}
