#include "merge.h"

#include <stdio.h>
#include <stdlib.h>

#include "json.h"
#include "preview.h"
#include "progress.h"
#include "report.h"
#include "scans.h"
#include "units.h"

struct merging {
    const struct options *options;
    struct scans scans;
    const dses_cloud *clouds[DSES_MAX_SCANS];
    const double *viewpoints[DSES_MAX_SCANS];
    dses_merged_scan merged[DSES_MAX_SCANS];
    dses_merge_result result;
};

// The library names a scan by its number.
static bool complain_of(const struct merging *m, const char *message) {
    const char *named = strstr(message, "scan ");
    size_t number = named ? strtoul(named + strlen("scan "), NULL, 10) : 0;
    return number && number <= m->scans.count
               ? complain("%s: %s", m->scans.items[number - 1].file, message)
               : complain("%s", message);
}

static bool merge(struct merging *m, dses_context *context) {
    for (size_t i = 0; i < m->scans.count; i++) {
        m->clouds[i] = &m->scans.items[i].cloud;
        m->viewpoints[i] =
            is_given(m->scans.items[i].viewpoint) ? m->scans.items[i].viewpoint : NULL;
    }
    struct bar bar;
    dses_merge_params params;
    dses_merge_params_init(&params, sizeof params);
    params.viewpoints = m->viewpoints;
    params.timeout_ms = m->options->params.timeout_ms;
    params.effort = m->options->params.effort;
    params.progress = show_progress;
    params.progress_user = &bar;
    dses_merge_result_init(&m->result, sizeof m->result, m->merged, sizeof *m->merged);
    begin_search(&bar, context);
    dses_status status = dses_merge(context, m->clouds, m->scans.count, &params, &m->result);
    end_search(&bar);
    return status == DSES_OK || complain_of(m, dses_context_error(context));
}

static void print_plain(const struct merging *m) {
    printf("%s\n\nscan  group  confidence  file\n", m->result.explanation);
    for (size_t i = 0; i < m->scans.count; i++) {
        const struct scan *scan = &m->scans.items[i];
        printf("%4zu  %5d  ", i + 1, m->merged[i].group);
        printf(m->merged[i].confidence > 0 ? "%10.2f" : "     alone",
               shown_chance(m->merged[i].confidence));
        printf("  %s", scan->file);
        if (scan->index || (i + 1 < m->scans.count && scan[1].index))
            printf(", scan %zu", scan->index + 1);
        putchar('\n');
    }
    printf("\ntime   %.0f ms, for %zu pair%s\n", m->result.elapsed_ms, m->result.pairs_tried,
           m->result.pairs_tried == 1 ? "" : "s");
    if (m->scans.unit)
        printf("units  %s\n", unit_name(m->scans.unit));
    puts("--json gives the poses, and -o writes group 0.");
}

static void print_json(const struct merging *m) {
    json_first_key("scans");
    for (size_t i = 0; i < m->scans.count; i++) {
        printf("%s\n    {\"file\": ", i ? "," : "[");
        json_string(m->scans.items[i].file);
        printf(", \"index\": %zu, \"group\": %d, \"scan_to_world\": ", m->scans.items[i].index,
               m->merged[i].group);
        json_rows(m->merged[i].scan_to_world, 4, 4);
        inner_number("confidence", m->merged[i].confidence);
        putchar('}');
    }
    fputs("\n  ]", stdout);
    number_field("group_count", (double)m->result.group_count);
    string_field("explanation", m->result.explanation);
    number_field("pairs_tried", (double)m->result.pairs_tried);
    stop_fields(m->result.stopped);
    number_field("elapsed_ms", m->result.elapsed_ms);
    string_field("unit", unit_name(m->scans.unit));
    json_end();
}

static void gather_largest(const struct merging *m, struct vec *points, uint8_t *colors) {
    for (size_t i = 0; i < m->scans.count; i++) {
        const dses_cloud *cloud = m->clouds[i];
        struct pose pose = ds_pose_from_matrix(m->merged[i].scan_to_world);
        if (m->merged[i].group)
            continue;
        for (size_t k = 0; k < cloud->count; k++)
            *points++ = pose_apply(&pose, ((const struct vec *)cloud->points)[k]);
        if (colors)
            colors = mempcpy(colors, cloud->colors, 3 * cloud->count);
    }
}

// It has colours if all its scans do.
static bool write_largest(const struct merging *m, const char *path) {
    size_t count = 0;
    bool colored = true;
    for (size_t i = 0; i < m->scans.count; i++) {
        count += m->merged[i].group ? 0 : m->clouds[i]->count;
        colored &= m->merged[i].group || m->clouds[i]->colors;
    }
    struct vec *points = calloc(count + 1, sizeof *points + 3);
    if (!points)
        return complain("out of memory");
    char message[MESSAGE_SIZE];
    dses_cloud cloud;
    dses_cloud_init(&cloud, sizeof cloud, points, count, DSES_FLOAT64);
    uint8_t *colors = colored ? (uint8_t *)(points + count) : NULL;
    cloud.colors = colors;
    gather_largest(m, points, colors);
    bool written = dses_ply_write(path, &cloud, NULL, message, sizeof message) == DSES_OK ||
                   complain("%s", message);
    free(points);
    return written;
}

int run_merge(const struct options *options, dses_context *context) {
    static struct merging m;
    m.options = options;
    bool done = read_scans(options, context, &m.scans) && merge(&m, context);
    if (done)
        (options->json ? print_json : print_plain)(&m);
    done =
        done && (!options->output || write_largest(&m, options->output)) &&
        (!options->preview || write_groups(options->preview, m.clouds, m.scans.count, &m.result));
    free_scans(&m.scans);
    return !done ? EXIT_BAD_INPUT : m.result.group_count > 1 ? EXIT_NO_MATCH : EXIT_SUCCESS;
}
