// What someone can do with an installed episolve and no source tree.
#include "support/catch.hpp"
#include "support/program.hpp"

#include <cmath>

namespace episolve::test {
namespace {

/// Installs the build, and then moves the installation to a folder with a space in its name.
class Installed : public Scratch {
public:
    Installed() {
        must("cmake --install " + shell_word(binary_dir()) +
             " --prefix first && mv first 'the prefix'");
    }

    /// Runs a command with the installed program first on the path, and returns its output.
    std::string must(const std::string& command) const {
        const Outcome outcome = shell("PATH=\"$PWD/the prefix/bin:$PATH\" && " + command);
        INFO(command << '\n' << outcome.out << outcome.err);
        REQUIRE(outcome.status == 0);
        return outcome.out;
    }

    void build(const std::string& project, const std::string& options = "") const {
        must("cd " + project + " && cmake -B build -DCMAKE_CXX_COMPILER=" +
             shell_word(EPISOLVE_CXX) + " " + options + " && cmake --build build");
    }

    /// The last number that `episolve solve` prints.
    [[nodiscard]] double solve(const std::string& arguments) const {
        const std::string csv = must("episolve solve " + arguments);
        return std::stod(csv.substr(csv.rfind(',') + 1));
    }

    void copy_in(const std::string& source, const std::string& name) const {
        must("cp -r " + shell_word(source_dir() / source) + " " + name);
    }
};

TEST_CASE("A moved installation runs the quickstart on its own plugins") {
    const Installed installed;
    installed.must("episolve run 'the prefix/share/doc/episolve/examples/quickstart.yaml' --out out"
                   " && test -s out/report.html");
    CHECK_THAT(installed.must("episolve describe taylor"), Says("the prefix/lib/episolve/plugins"));
    installed.must("cd 'the prefix/share' && test -s bash-completion/completions/episolve && "
                   "test -s zsh/vendor-completions/_episolve && test -s man/man1/episolve.1");
    installed.must("! grep -rIlF " + shell_word(source_dir().string() + "/") + " 'the prefix'");
}

TEST_CASE("A new plugin builds, passes its own tests, installs and runs") {
    const Installed installed;
    for (const std::string kind : {"model", "method", "stochastic-method", "reader"}) {
        const std::string name = "new-" + kind;
        installed.must(std::string("episolve plugin new ")
                           .append(kind)
                           .append(" ")
                           .append(name)
                           .append(" project"));
        installed.build("project");
        installed.must("ctest --test-dir project/build --output-on-failure --no-tests=error");
        const std::string library = "project/build/" + name + ".so";
        CHECK(installed.must("nm -D --defined-only -j " + library) == "episolve_plugin_entry\n");
        installed.must("episolve plugin install " + library + " && rm -r project");
    }
    const double I = 600 / (1 + 599 * std::exp(-0.3 * 60));
    CHECK_THAT(installed.solve("new-model --method new-method"),
               WithinRel(0.5 * (1000 - I) * I / 1000, 1e-6));
}

TEST_CASE("Plugins from other compilers and settings run under this host", "[.][toolchains]") {
    const Installed installed;
    installed.copy_in("tests/fixtures/c_model.c", "model.c");
    installed.write("c/CMakeLists.txt", "cmake_minimum_required(VERSION 3.25)\nproject(c C)\n"
                                        "find_package(episolve REQUIRED)\n"
                                        "episolve_add_plugin(c-model ../model.c)\n");
    installed.build("c");
    installed.must("episolve plugin install c/build/c-model.so");
    const double decayed = 3 * std::exp(-1.0);
    CHECK_THAT(installed.solve("c-model"), WithinRel(decayed, 1e-9));

    for (const std::string options :
         {"-DCMAKE_CXX_COMPILER=clang++", "-DCMAKE_CXX_FLAGS=-D_GLIBCXX_USE_CXX11_ABI=0"}) {
        installed.must("episolve plugin new model a a && episolve plugin new method b b");
        installed.build("a", options);
        installed.build("b", options);
        installed.must("ctest --test-dir a/build --output-on-failure && "
                       "episolve plugin install b/build/b.so && rm -r a b");
        CHECK_THAT(installed.solve("c-model --method b"), WithinRel(decayed, 1e-6));
    }

    if (installed.shell("grep -qw avx2 /proc/cpuinfo").status == 0) {
        installed.copy_in("tests/fixtures/eigen_method.cpp", "eigen.cpp");
        installed.must("c++ -std=c++20 -O2 -mavx2 -shared -fPIC -I 'the prefix/include' "
                       "-I /usr/include/eigen3 eigen.cpp -o e.so && episolve plugin install e.so");
        CHECK_THAT(installed.solve("c-model --method eigen-method"), WithinRel(decayed, 1e-6));
    }
}

TEST_CASE("A bundled method and the opaque example build out of the tree", "[.][toolchains]") {
    const Installed installed;
    installed.copy_in("plugins/hermite", "hermite");
    installed.build("hermite");
    installed.must("rm 'the prefix/lib/episolve/plugins/hermite.so' && "
                   "episolve plugin install hermite/build/hermite.so");
    CHECK_THAT(installed.solve("sir --method hermite"), WithinRel(installed.solve("sir"), 1e-7));

    installed.must("cp -r 'the prefix/share/doc/episolve/examples/opaque' .");
    installed.build("opaque");
    installed.must("episolve plugin check opaque/build/wrapped-sir.so");
}

TEST_CASE("The manual's collocation method builds as it is printed", "[.][toolchains]") {
    const Installed installed;
    const std::string page = read_file(source_dir() / "docs/plugins.md");
    for (const std::string heading : {"// second_kind.cpp", "# CMakeLists.txt"}) {
        const std::size_t begin = page.find(heading, page.find("## A collocation method"));
        REQUIRE(begin != std::string::npos);
        installed.write("project/" + heading.substr(heading.find(' ') + 1),
                        page.substr(begin, page.find("```", begin) - begin));
    }
    installed.build("project");
    installed.must("episolve plugin install project/build/second-kind.so");
    // On [-1, 1], y = t^2 is (U_0 + U_2)/4.
    const Ran ran = installed.run("model: {initial: {y: 1}, equations: {y: 2*t}}\n"
                                  "time: {from: -1, to: 1}\n"
                                  "steps: [solve: {id: u, method: second-kind}]");
    for (const std::size_t index : {0, 1, 2, 3}) {
        CHECK_THAT(ran.numbers("u.basis", "value")[index],
                   WithinAbs(index % 2 == 0 ? 0.25 : 0, 1e-13));
    }
}

TEST_CASE("The Debian package names its dependencies and runs the quickstart", "[.][package]") {
    const Installed installed;
    installed.must("rm -r 'the prefix' && cpack -B . --config " +
                   shell_word(binary_dir() / "CPackConfig.cmake"));
    CHECK_THAT(installed.must("dpkg-deb --field episolve_*.deb Depends"),
               Says("libc6") && Says("libstdc++6") && Says("libyaml-cpp") &&
                   Says("libsundials-cvode"));
    installed.must("dpkg-deb --extract episolve_*.deb root && root/usr/bin/episolve run "
                   "root/usr/share/doc/episolve/examples/quickstart.yaml --out out && "
                   "test -s out/report.html && root/usr/bin/episolve solve sis --method bdf");
    CHECK_THAT(installed.must("ldd root/usr/bin/episolve"), Says("libc.so") && !Says("libmpi"));
}

} // namespace
} // namespace episolve::test
