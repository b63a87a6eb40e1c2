// Says what it can read and whom it can signal, and then plays as the program that it is given.
// looks_around.py is the same in Python.

#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <string>

int main(int /*argc*/, char** argv) {
  std::ifstream paths("paths.txt");
  for (std::string path; std::getline(paths, path);) {
    const std::string place =
        path.starts_with('@') ? "/proc/" + std::to_string(getppid()) + path.substr(1) : path;
    if (std::ifstream(place)) std::cout << "read " << path << "\n";
  }
  const std::string own = std::filesystem::temp_directory_path() / "own";
  std::ofstream(own) << "x";
  if (std::ifstream(own)) std::cout << "read $TMPDIR\n";
  if (std::ofstream("own.log") << "x") std::cout << "wrote own.log\n";
  if (kill(getppid(), 0) == 0) std::cout << "signalled\n";
  std::cout << std::flush;
  execv(argv[1], argv + 1);
  return EXIT_FAILURE;
}
