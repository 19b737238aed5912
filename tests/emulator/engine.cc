// The engine's own sources, host code included, compiled as plain C++ against the emulator.
// NOLINTBEGIN(bugprone-suspicious-include)
#include "../../cuda/engine.cu"
#include "../../cuda/occupancy.cu"
#include "../../cuda/pairs.cu"
#include "../../cuda/rescore.cu"
#include "../../cuda/rotations.cu"
#include "../../cuda/sort.cu"
// NOLINTEND(bugprone-suspicious-include)
