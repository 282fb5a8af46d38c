#include "files.hpp"

using namespace episolve;
using namespace episolve::test;

namespace {

using Names = std::vector<std::string>;

LabelledArray array_for(const Names& labels, const std::string& text,
                        const std::string& column = "", const DataOptions& options = {}) {
    std::vector<Written> groups;
    for (const std::string& label : labels) {
        groups.push_back({label});
    }
    return data_file(text, options).array(groups, {column});
}

} // namespace

TEST_CASE("a matrix is read with or without labels") {
    const Names ages = {"0-4", "5+"};
    const Names none;
    const auto [text, rows, columns] = GENERATE_COPY(table<std::string, Names, Names>(
        {{"age,0-4,5+\n0-4,10,4.5\n5+,1,5\n", ages, ages},
         {"Contacts a day\n;0-4;5+\n0-4;10;4,5\n5+;1;5\n", ages, ages},
         {"\"0-4\" \"5+\"\n\"0-4\" 10 4.5\n\"5+\" 1 5\n", ages, ages},
         {"0-4,5+\n10,4.5\n1,5\n", none, ages},
         {"0-4,10,4.5\n5+,1,5\n", ages, none},
         {"10,4.5\n1,5\n", none, none},
         {"Contacts\n10\t4,5\n1\t5\n", none, none},
         {"1.0e+01 4.5e+00\n1.0e+00 5.0e+00\n", none, none},
         {"0,1\n10,4.5\n1,5\n", none, none},
         {"V1 V2\n1 10 4.5\n2 1 5\n", none, none},
         {",0,1\n0,10,4.5\n1,1,5\n", none, none},
         {"\"\",\"V1\",\"V2\"\n\"1\",10,4.5\n\"2\",1,5\n", none, none}}));
    CAPTURE(text);
    const LabelledArray array = array_for(ages, text);
    CHECK(array.rows == 2);
    CHECK(array.values == Numbers{10, 4.5, 1, 5});
    CHECK(array.row_labels == rows);
    CHECK(array.column_labels == columns);
}

TEST_CASE("a vector is a column or a row") {
    const Names labels = {"b", "a", "c"};
    const Names none;
    const auto [text, column, rows] = GENERATE_COPY(table<std::string, std::string, Names>(
        {{"group,size\nb,1\na,2\nc,3\n", "", labels},
         {"b,1\na,2\nc,3\n", "", labels},
         {"b,a,c\n1,2,3\n", "", labels},
         {"note,size,group\nx,1,b\n,2,a\n,3,c\n", "", labels},
         {"group,size\nb,1\na,2\nc,3\nTotal,6\n", "", labels},
         {",group,size\n0,b,1\n1,a,2\n2,c,3\n", "", labels},
         {"size\n1\n2\n3\n", "", none},
         {"1\n2\n3\n", "", none},
         {"0\n1\n2\n3\n", "", none},
         {"1,2,3\n", "", none},
         {"land,size,cfr,group\nx,1,9,b\nx,2,9,a\nx,3,9,c\n", "Size", labels}}));
    CAPTURE(text);
    const LabelledArray array = array_for({"a", "b", "c"}, text, column);
    CHECK(array.columns == 1);
    CHECK(array.values == Numbers{1, 2, 3});
    CHECK(array.row_labels == rows);
}

TEST_CASE("labels that are numbers are told from values by the groups") {
    const Names groups = {"1", "2"};
    const LabelledArray matrix = array_for(groups, "patch,2,1\n2,5,6\n1,7,8\n");
    CHECK(matrix.values == Numbers{5, 6, 7, 8});
    CHECK(matrix.column_labels == Names{"2", "1"});
    CHECK(array_for(groups, "patch,size\n2,50\n1,70\n").row_labels == Names{"2", "1"});
    CHECK(array_for(groups, "1,2\n2,1\n").values == Numbers{1, 2, 2, 1});
}

TEST_CASE("an array of the wrong form is refused") {
    const Names groups = {"a", "b", "c"};
    CHECK_THROWS_WITH(array_for(groups, "1,5\n2,5\n3,5\n"),
                      Says("3 by 2") && Says("3 by 3") && Says("'decimal: comma'"));
    CHECK(array_for(groups, "1,5\n2,5\n3,5\n", "", {.decimal_mark = ','}).values ==
          Numbers{1.5, 2.5, 3.5});
    CHECK_THROWS_WITH(array_for(groups, "g,size,cfr\na,1,2\nb,3,4\nc,5,6\n"), Says("'column'"));
    CHECK_THROWS_WITH(array_for(groups, "1,2,3\n4,,6\n7,8,9\n"),
                      Says("data.csv:2:3: error: a value is missing"));
    CHECK_THROWS_WITH(array_for(groups, "g,size\na,1x\nb,2\nc,3\n"), Says("'1x' is not a number"));
    CHECK_THROWS_WITH(array_for(groups, "g,size\na,1\nb,2\nc,3x\n"), Says("'3x' is not a number"));
    CHECK_THROWS_WITH(array_for(groups, "1,2,3\n4x,5,6\n7,8,9\n"), Says("'4x' is not a number"));
}
