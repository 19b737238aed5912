// Two files in, a pose out.
#include <dses/io.h>
#include <stdio.h>

static dses_file *read_file(const char *path, dses_cloud *cloud) {
    char message[512];
    dses_file *file = NULL;
    if (dses_file_read(path, &file, message, sizeof message) != DSES_OK)
        fprintf(stderr, "%s\n", message);
    dses_file_cloud(file, cloud, sizeof *cloud);
    return file;
}

int main(int argc, char **argv) {
    if (argc != 3) {
        fprintf(stderr, "usage: %s SOURCE TARGET\n", argv[0]);
        return 2;
    }
    dses_cloud source, target;
    dses_file *scan = read_file(argv[1], &source), *model = read_file(argv[2], &target);
    dses_context *context = NULL;
    dses_context_create(&context);
    dses_result result;
    dses_result_init(&result, sizeof result);
    if (scan && model && dses_register(context, &source, &target, NULL, &result) == DSES_OK) {
        puts(result.explanation);
        for (int i = 0; i < 16; i++)
            printf("%12.6f%s", result.transform[i], i % 4 == 3 ? "\n" : "");
    } else if (scan && model) {
        fprintf(stderr, "%s\n", dses_context_error(context));
    }
    dses_context_destroy(context);
    dses_file_destroy(scan);
    dses_file_destroy(model);
    return result.verdict == DSES_VERDICT_NO_MATCH;
}
