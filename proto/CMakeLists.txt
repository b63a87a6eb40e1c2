saddle_add_protos(saddle_proto ${CMAKE_CURRENT_SOURCE_DIR}
  saddle/v1/action_set.proto saddle/v1/payoff.proto saddle/v1/referee.proto)
