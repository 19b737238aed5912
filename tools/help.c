#include <stdio.h>

#include "options.h"

// Keep in step with dses.1; a test checks that both name every option.
void print_help(void) {
    // clang-format off
    fputs(
"Finds the rigid pose of a partial 3D scan (SOURCE) on a full model (TARGET).\n"
"\n"
"Usage: dses register SOURCE TARGET [OPTION]...\n"
"       dses info FILE [--json]\n"
"       dses --help | --version\n"
"\n"
"Files: PLY, PCD, STL, OBJ, OFF, XYZ, PTS, TXT, CSV, NumPy .npy, KITTI .bin.\n"
"Distances are in the files' unit, and angles in degrees.\n"
"\n"
"Output:\n"
"  --json                      print one JSON object\n"
"  -o, --output ALIGNED.ply    write the aligned source, with its colours\n"
"  --preview PICTURE.png       draw the clouds before and after\n"
"  --poses N                   list up to N distinct poses, best first\n"
"Search:\n"
"  --effort fast|normal|thorough   how far to go while the fit is poor\n"
"  --color                     use colour too; both files must have it\n"
"  --timeout MS                return the best pose so far after MS ms\n"
"Region (by default, every pose):\n"
"  --init POSE.txt             the pose to search around: 16 numbers, or JSON\n"
"  --rotation-range DEG[,DEG,DEG]  how far to turn about x, y, z; 0 locks\n"
"  --translation-range D[,D,D]     how far to shift along x, y, z; 0 locks\n"
"  --pivot X,Y,Z               the point to turn about, in target coordinates\n"
"Method:\n"
"  --method cascade|grid|brute the default, or the paper's two algorithms\n"
"  --rotation-step DEG         lattice step of grid and brute\n"
"  --translation-step D        lattice step of grid and brute\n"
"  --keep Q                    grid rescores counts of at least Q of the best\n"
"  --loss sum|count|biweight   the loss that decides the final ranking\n"
"  --norm P                    its distance: any P above 0, or inf\n"
"  --truncate D                where it stops growing, or inf\n"
"  --no-refine                 with grid and brute, return a lattice pose\n"
"Machine:\n"
"  --engine auto|cpu|cuda|reference\n"
"  --device N                  the CUDA device, from 0\n"
"  --threads N                 0, the default, is one per core, up to 8\n"
"\n"
"Examples:\n"
"  dses register scan.ply part.stl --preview fit.png -o aligned.ply\n"
"  dses register frame.pcd gripper.obj --init guess.txt \\\n"
"      --rotation-range 8 --translation-range 0.028\n"
"  dses register sweep.bin map.pcd --rotation-range 0,0,180\n"
"  dses register bin.ply part.stl --poses 3 --effort thorough --json\n"
"\n"
"Exit status: 0 for a pose, 1 for no_match, 2 for bad usage or input.\n",
    stdout);
    // clang-format on
}
