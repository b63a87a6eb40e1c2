#ifndef SADDLE_COMMON_SYSTEM_PROCESSORS_H_
#define SADDLE_COMMON_SYSTEM_PROCESSORS_H_

namespace saddle {

// Those that this process should use. Its affinity, a Slurm allocation or a container's quota may
// each allow fewer than the machine has.
int CountProcessors();

}  // namespace saddle

#endif  // SADDLE_COMMON_SYSTEM_PROCESSORS_H_
