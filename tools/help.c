// Keep in step with dses.1. A test checks that both name every option.
#include <stdio.h>
#include <string.h>

#include "options.h"

// clang-format off
static const char *const SUMMARIES[] = {
    [REGISTER] = "find the pose of a partial scan on a model, or on a scan",
    [FIND]     = "find the instances of models in a whole depth frame",
    [INSPECT]  = "measure a scan against its model, and pass or fail it",
    [MERGE]    = "join scans that overlap, given in any order",
    [PREPARE]  = "save a model, so that find is ready for it at once",
    [INFO]     = "say what a file holds"};

static const char FILES[] =
"Clouds and meshes: PLY, PCD, STL, OBJ, OFF, STEP, IGES, glTF, GLB, DAE, 3MF, LAS,\n"
"LAZ, PTX, E57, XYZ, PTS, TXT, CSV, .npy, .npz and KITTI .bin, plain or in gzip.\n"
"Depth images and height maps: 16-bit PNG, TIFF, EXR and .npy.\n"
"Lengths are in the model's unit unless --unit names another. Angles are in degrees.\n";

static const char *const ENDINGS[] = {
    [REGISTER] =
"SOURCE may be a depth image. So may TARGET, but not as .npy.\n"
"  dses register scan.ply part.stl --preview fit.png -o aligned.ply\n"
"  dses register scan.ply part.step --source-unit m\n"
"  dses register frame.pcd gripper.obj --init guess.txt \\\n"
"      --rotation-range 8 --translation-range 0.028\n"
"  dses register sweep.bin map.pcd --rotation-range 0,0,180\n"
"\nExit status: 0 for unique or ambiguous; 1 for no_match; 2 for bad input.\n",
    [FIND] =
"SCENE is a depth image, a height map, a cloud from one sensor, or a views file\n"
"(JSON or YAML) that lists several frames. Act only on a confidence of 0.9 or more.\n"
"  dses find depth.png part.stl --camera scene_camera.json --preview found.png\n"
"  dses find depth.png box.obj --camera 615,615,320,240 --rgb color.jpg\n"
"  dses find views.yaml part.dses --labels labels.png --json\n"
"\nExit status: 0 if an instance is listed; 1 if none is; 2 for bad input.\n",
    [INSPECT] =
"  dses inspect merged.ply part.step --tolerance 0.1 --report report.html\n"
"\nExit status: 0 if the part passes; 1 if it fails; 2 for bad input.\n",
    [MERGE] =
"  dses merge scan*.ply --viewpoint 0,0,0 -o merged.ply --preview merged.png\n"
"\nExit status: 0 if all were joined; 1 if some stay apart; 2 for bad input.\n",
    [PREPARE] = "  dses prepare part.step -o part.dses --unit mm\n",
    [INFO]    = "  dses info part.step --symmetries\n"};

enum { ANY = HELP };

// A line without a flag is a heading. A flag is shown for every command that takes it, in the
// first of its lines that suits that command.
static const struct line {
    int command;
    const char *flag, *text;
} LINES[] = {
    {ANY,     NULL, "Output"},
    {ANY,     "--json",                      "print one JSON object, with every digit"},
    {INSPECT, "-o, --output DEVIATIONS.ply", "write the aligned scan with its deviations"},
    {MERGE,   "-o, --output MERGED.ply",     "write the largest group"},
    {PREPARE, "-o, --output PART.dses",      "the saved model"},
    {ANY,     "-o, --output ALIGNED.ply",    "write the aligned source, with its colours"},
    {FIND,    "--preview PICTURE.png",       "draw each instance's outline and confidence"},
    {MERGE,   "--preview PICTURE.png",       "draw the groups, with a colour for each scan"},
    {ANY,     "--preview PICTURE.png",       "draw the clouds before and after"},
    {ANY,     "--report REPORT.html",        "write a report with a colour map"},
    {ANY,     "--labels LABELS.png",         "write which instance each pixel shows, from 1"},
    {ANY,     "--poses N",                   "list up to N distinct poses, best first"},
    {ANY,     "--symmetries",                "list the model's symmetries"},
    {ANY,     NULL, "The part"},
    {INSPECT, "--tolerance T|LOW,HIGH",      "the deviations that pass; + is outside the part"},
    {INFO,    "--tolerance D",               "how far a symmetry may move the surface"},
    {ANY,     "--tolerance D",               "how far the real surface may be from the model"},
    {ANY,     "--offset D",                  "the scan lies D outside it: stock, a coating"},
    {ANY,     "--datum X0,Y0,Z0,X1,Y1,Z1",   "align only on the surfaces in this box of the\n"
                                             "model; may be repeated"},
    {ANY,     "--reach D|inf",               "what reaches farther from the model is a fixture"},
    {ANY,     NULL, "The search"},
    {ANY,     "--count N",                   "list the best N of each model, however weak"},
    {ANY,     "--box X0,Y0,Z0,X1,Y1,Z1",     "look only inside this box of the scene"},
    {ANY,     "--effort fast|normal|thorough", "how long to go on while the fit is poor"},
    {ANY,     "--color",                     "use a cloud's own colours too"},
    {ANY,     "--timeout MS",                "stop after MS ms, with the best result so far"},
    {ANY,     NULL, "A pose to start from"},
    {ANY,     "--previous FOUND.json",       "follow the instances of an earlier find --json"},
    {ANY,     "--track-only",                "and look for no new ones"},
    {ANY,     "--init POSE.txt",             "the pose to search around: text, JSON or .npy"},
    {FIND,    "--rotation-range DEG",        "how far an instance usually rotates in a frame"},
    {ANY,     "--rotation-range DEG[,DEG,DEG]", "how far to rotate about x, y, z; 0 locks"},
    {FIND,    "--translation-range D",       "how far it usually moves"},
    {ANY,     "--translation-range D[,D,D]", "how far to move along x, y, z; 0 locks"},
    {ANY,     "--pivot X,Y,Z",               "the point to rotate about, in the target"},
    {ANY,     NULL, "The sensor"},
    {ANY,     "--camera FX,FY,CX,CY|FILE",   "of a depth image: in pixels, or a file of ROS,\n"
                                             "OpenCV, Kalibr, Open3D or BOP"},
    {ANY,     "--raw",                       "the image is as the lens gave it"},
    {ANY,     "--rectified",                 "the image has been undistorted"},
    {ANY,     "--distortion K1,K2,P1,P2,...", "OpenCV's 4, 5 or 8 coefficients"},
    {ANY,     "--pitch DX[,DY]",             "a height map's spacing of columns and rows"},
    {ANY,     "--depth-scale S",             "a pixel's value times S is its z"},
    {ANY,     "--mask MASK.png",             "look only where this is not black"},
    {ANY,     "--rgb PICTURE",               "the colour picture, pixel for pixel: PNG or JPEG"},
    {ANY,     "--camera-pose POSE.txt",      "from the sensor to the world; answer in the world"},
    {ANY,     "--viewpoint X,Y,Z",           "where a cloud's sensor was, in its coordinates"},
    {ANY,     "--target-viewpoint X,Y,Z",    "likewise, if the target is a scan; with both,\n"
                                             "the two need only overlap in part"},
    {ANY,     NULL, "Units (um, mm, cm, m, in or ft)"},
    {ANY,     "--unit U",                    "convert the files, and give every length in U"},
    {ANY,     "--source-unit U",             "of a scan or scene that declares none"},
    {ANY,     "--target-unit U",             "of a model that declares none"},
    {ANY,     NULL, "The method"},
    {ANY,     "--method cascade|grid|brute", "the default, or the paper's two algorithms"},
    {ANY,     "--rotation-step DEG",         "lattice step of grid and brute"},
    {ANY,     "--translation-step D",        "lattice step of grid and brute"},
    {ANY,     "--keep Q",                    "grid rescores counts of at least Q of the best"},
    {ANY,     "--loss sum|count|biweight",   "the loss that decides the final ranking"},
    {ANY,     "--norm P",                    "its distance: any P above 0, or inf"},
    {ANY,     "--truncate D",                "where it stops growing, or inf"},
    {ANY,     "--no-refine",                 "with grid and brute, return a lattice pose"},
    {ANY,     NULL, "The machine"},
    {ANY,     "--threads N",                 "0, the default, is one per core, up to 8"},
    {ANY,     "--engine NAME",               "auto, cpu, cuda or reference"},
    {ANY,     "--device N",                  "the CUDA device, from 0"},
};
// clang-format on

static void print_option(const struct line *line) {
    const char *flag = line->flag, *text = line->text;
    do {
        size_t length = strcspn(text, "\n");
        printf("  %-30s  %.*s\n", flag, (int)length, text);
        text += length;
        flag = "";
    } while (*text++);
}

static void print_options(enum command command) {
    const char *heading = NULL, *last = "";
    for (const struct line *line = LINES; line < LINES + sizeof LINES / sizeof *LINES; line++) {
        heading = line->flag ? heading : line->text;
        if (!line->flag || (line->command != ANY && line->command != (int)command) ||
            !takes_flag(command, line->flag) ||
            strncmp(line->flag, last, strcspn(line->flag, " ") + 1) == 0)
            continue;
        if (heading)
            printf("%s:\n", heading);
        print_option(line);
        heading = NULL;
        last = line->flag;
    }
}

void print_help(enum command command) {
    if (command != HELP) {
        printf("Usage: dses %s [OPTION]...\nTo %s.\n\n", USAGES[command], SUMMARIES[command]);
        print_options(command);
        printf("\n%s", ENDINGS[command]);
        return;
    }
    puts("Finds the rigid pose of a 3D scan on a model. Usage: dses COMMAND [OPTION]...\n");
    for (command = REGISTER; command < HELP; command++)
        printf("  dses %s\n      %s\n", USAGES[command], SUMMARIES[command]);
    printf("  dses COMMAND --help\n      list a command's options\n  dses --version\n\n%s", FILES);
}
