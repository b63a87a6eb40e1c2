// The referee's answers to one seat's blocks, whose memory is used again.

#ifndef SADDLE_SERVER_BLOCKS_ANSWER_POOL_H_
#define SADDLE_SERVER_BLOCKS_ANSWER_POOL_H_

#include <memory>
#include <vector>

#include "saddle/v1/referee.pb.h"

namespace saddle {

class AnswerPool {
 public:
  // An answer that nobody else holds. It may still have the contents of its last use.
  std::shared_ptr<v1::PlayResponse> Take() {
    for (const auto& answer : answers_) {
      if (answer.use_count() == 1) return answer;
    }
    return answers_.emplace_back(std::make_shared<v1::PlayResponse>());
  }

 private:
  std::vector<std::shared_ptr<v1::PlayResponse>> answers_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_BLOCKS_ANSWER_POOL_H_
