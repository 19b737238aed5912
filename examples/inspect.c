// Inspects a scan against its model, and writes a report.
//
//     inspect scan.ply part.stl 0.1 report.html
#include <stdio.h>
#include <stdlib.h>

#include <dses/io.h>

static int inspect(dses_context *context, const dses_cloud clouds[2], char **argv) {
    char message[512] = "out of memory";
    dses_target *model = NULL;
    dses_inspect_params params;
    dses_defect defects[100];
    dses_inspection result;
    dses_report report;
    dses_inspect_params_init(&params, sizeof params, strtod(argv[3], NULL));
    dses_inspection_init(&result, sizeof result, defects, sizeof *defects, 100);
    result.deviations = calloc(clouds[0].count + 1, sizeof *result.deviations);
    result.labels = calloc(clouds[0].count + 1, sizeof *result.labels);
    dses_report_init(&report, sizeof report, &clouds[0], &clouds[1], &params, &result);
    report.scan_name = argv[1];
    report.model_name = argv[2];

    int status = 2;
    if (dses_target_create(context, &clouds[1], &model) != DSES_OK ||
        dses_inspect(context, &clouds[0], model, &params, &result) != DSES_OK)
        fprintf(stderr, "%s\n", dses_context_error(context));
    else if (dses_report_write(argv[4], &report, message, sizeof message) != DSES_OK)
        fprintf(stderr, "%s\n", message);
    else
        status = puts(result.explanation) < 0 || !result.passed;
    free(result.deviations);
    free(result.labels);
    dses_target_destroy(model);
    return status;
}

int main(int argc, char **argv) {
    char message[512] = "usage: inspect SCAN MODEL TOLERANCE REPORT.html";
    dses_file *files[2] = {NULL, NULL};
    dses_cloud clouds[2];
    dses_context *context = NULL;
    int ready = argc == 5, status = 2;
    for (int i = 0; i < 2 && ready; i++)
        ready = dses_file_read(argv[1 + i], &files[i], message, sizeof message) == DSES_OK &&
                dses_file_cloud(files[i], &clouds[i], sizeof *clouds) == DSES_OK;
    if (ready && dses_context_create(&context) == DSES_OK)
        status = inspect(context, clouds, argv);
    else
        fprintf(stderr, "%s\n", ready ? "out of memory" : message);
    dses_context_destroy(context);
    dses_file_destroy(files[0]);
    dses_file_destroy(files[1]);
    return status;
}
