// How many cores this process may keep busy.
#ifndef DSES_SUPPORT_CORES_H
#define DSES_SUPPORT_CORES_H

// The CPU quota of its control group, or of the tightest one above, in cores; or infinity. The
// system's files are looked for under `root`, which is "" but in tests.
double ds_cpu_quota(const char *root);

// One thread for each core in the affinity mask, within `quota`, and up to 8.
unsigned ds_default_threads(double quota);

#endif
