#include "base/file.hpp"
#include "base/text.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

#include <bit>
#include <cmath>
#include <csignal>
#include <random>

#include <sys/resource.h>

using namespace episolve;
using namespace std::string_literals;

TEST_CASE("every encoding gives the same text") {
    const std::string bytes = GENERATE("a: é–\nb\n"s,
                                       "\xEF\xBB\xBF"
                                       "a: é–\r\nb\r\n"s,
                                       "a: \xE9\x96\rb\r"s,
                                       "\xFF\xFE"
                                       "a\0:\0 \0\xE9\0\x13\x20\r\0\n\0b\0\n\0"s,
                                       "\xFE\xFF\0a\0:\0 \0\xE9\x20\x13\0\n\0b\0\n"s,
                                       "a\0:\0 \0\xE9\0\x13\x20\n\0b\0\n\0"s);
    CHECK(decode_text(bytes) == "a: é–\nb\n");
}

TEST_CASE("characters beyond 16 bits survive, and broken ones are replaced") {
    CHECK(decode_text("\xFF\xFE\x35\xD8\xFD\xDE"s) == "\U0001D6FD");
    CHECK(decode_text("\xFF\xFE\0\0\xFD\xD6\x01\0"s) == "\U0001D6FD");
    CHECK(decode_text("\xFF\xFE\x35\xD8"s) == "\uFFFD");
    CHECK(decode_text("\xC0\x80") == "À€");
}

TEST_CASE("numbers are read whole and finite") {
    CHECK(parse_number(" +1.5e3 ") == 1500);
    CHECK(parse_number("−010") == -10);
    const std::string text =
        GENERATE("", "1,5", "1 2", "nan", "inf", "1e999", "1e-999", "0x10", "+-1", "1e");
    CHECK_FALSE(parse_number(text));
}

TEST_CASE("formatted numbers read back to the bit") {
    std::mt19937_64 random(1);
    for (int i = 0; i < 2000; ++i) {
        const auto value = std::bit_cast<double>(random());
        if (std::isnormal(value)) {
            REQUIRE(parse_number(format_number(value)) == value);
        }
    }
    CHECK(format_number(0.1) == "0.1");
}

TEST_CASE("a number in a sentence has its thousands written out") {
    CHECK(readable_number(35'987.2, 2) == "36,000");
    CHECK(readable_number(-60'312'345) == "-60,310,000");
    CHECK(readable_number(2020.2) == "2020");
    CHECK(readable_number(0.00012345, 2) == "0.00012");
    CHECK(readable_number(1.5e-7) == "1.5e-7");
    CHECK(readable_number(2.5e20) == "2.5e20");
}

TEST_CASE("a file that cannot be read says why") {
    const test::Scratch scratch;
    const auto path = scratch.write("counts.csv", "0123456789");
    CHECK(read_source(path, 10)->text == "0123456789");
    CHECK_THROWS_WITH(read_source(path, 9), Says("limit of 9 bytes"));
    CHECK_THROWS_WITH(read_source(scratch.path() / "count.csv", 9),
                      Says("did you mean 'counts.csv'?"));
    CHECK_THROWS_WITH(read_source(scratch.path(), 9), Says("a folder"));
    CHECK_THROWS_WITH(read_source(scratch.write("a.xlsx", "PK\x03\x04"), 9), Says("not text"));
    CHECK_THROWS_WITH(read_source(scratch.write("a.bin", "abcdefg\0"s), 9),
                      Says("not a text file"));
}

TEST_CASE("a write that fails or is abandoned leaves the old file and nothing else") {
    const test::Scratch scratch;
    const auto path = scratch.path() / "out" / "report.txt";
    write_atomically(path, "first");
    write_atomically(path, "old");
    { const StagedFile abandoned(path, "new"); }

    // A cap on file size fails a write part-way, as a full disk does.
    rlimit before{};
    getrlimit(RLIMIT_FSIZE, &before);
    const rlimit capped{100, before.rlim_max};
    const auto handler = std::signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &capped);
    std::string message;
    try {
        write_atomically(path, std::string(1000, 'x'));
    } catch (const std::system_error& error) {
        message = error.what();
    }
    setrlimit(RLIMIT_FSIZE, &before);
    std::signal(SIGXFSZ, handler);

    CHECK_THAT(message, Says("cannot write") && Says("report.txt"));
    CHECK(test::read_file(path) == "old");
    CHECK(std::distance(std::filesystem::directory_iterator(path.parent_path()), {}) == 1);
}
