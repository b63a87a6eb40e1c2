// Progress reports from a learner's long set-up, which its client passes on to the referee.

#ifndef SADDLE_COMMON_BASE_PROGRESS_H_
#define SADDLE_COMMON_BASE_PROGRESS_H_

#include <cstdint>
#include <string>

namespace saddle {

// How far this process has come with a long piece of set-up. One thread may note it while another
// reads it.
void NoteProgress(const char* task, int64_t done, int64_t total);

// "finding a basis, 120 of 2284"; empty if nothing has been noted.
std::string LatestProgress();

}  // namespace saddle

#endif  // SADDLE_COMMON_BASE_PROGRESS_H_
