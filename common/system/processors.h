// The processors and the memory that this process may use.

#ifndef SADDLE_COMMON_SYSTEM_PROCESSORS_H_
#define SADDLE_COMMON_SYSTEM_PROCESSORS_H_

#include "saddle/common/system/files.h"

namespace saddle {

// Those that this process should use. Its affinity, a Slurm allocation or a container's quota may
// each allow fewer than the machine has.
int CountProcessors();

// The processors' worth of time that this process's control group and all those above it allow, in
// either version of cgroups; infinite if none has a quota. `root` holds proc/ and sys/.
double ProcessorQuota(const Path& root = "/");

// The bytes that this process may use: the machine's, or fewer under a limit of its own or of its
// control group.
double MemoryLimit();

}  // namespace saddle

#endif  // SADDLE_COMMON_SYSTEM_PROCESSORS_H_
