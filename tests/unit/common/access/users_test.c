// The users' file admits whom it names, and no slip of the pen gives anybody more than was meant.
#include "common/access/networks.h"
#include "common/access/users.h"
#include "common/base/random.h"
#include "tests/support/check.h"

#include <arpa/inet.h>
#include <string.h>

// Z85 has the characters that start a comment, and those that end a key of an INI file.
#define KEY "a#=1:11111111111111111111111111111111111"

static const char *const lines[] = {
    "[planning]",
    "token = token-of-planning-0",
    "role = Searcher ; for now",
    "folders = standard/, pumps, pumps/seals",
    "[former]",
    "role = writer",
    "expires = 2001-01-01",
    "token = token-of-the-former",
    "[it]",
    ("key = " KEY),
    "role = admin",
    "[design]",
    "folders = valves",
    "token = token-of-design-012",
    "role = writer",
};

static const char *const tokens[] = {"token-of-planning-0", "token-of-the-former",
                                     "token-of-design-012"};

// The file, with one of its lines in another form.
static struct users parse_with(struct arena *arena, size_t index, const char *line)
{
    struct buffer text = {0};
    for (size_t i = 0; i < COUNT_OF(lines); i++)
        buffer_format(&text, "%s\r\n", i == index ? line : lines[i]);
    return users_parse(arena, buffer_finish(&text, arena));
}

static struct caller find(const struct users *users, struct arena *arena, enum credential_kind kind,
                          const char *credential)
{
    struct caller caller = {0};
    users_find(users, arena, kind, credential, &caller);
    return caller;
}

TEST(a_user_is_found_by_token_key_and_name)
{
    struct users users = parse_with(arena, SIZE_MAX, NULL);
    assert_int_equal(users.problem_count, 0);
    struct caller planning = find(&users, arena, CREDENTIAL_TOKEN, tokens[0]);
    assert_string_equal(planning.name, "planning");
    assert_int_equal(planning.role, ROLE_SEARCHER);
    assert_string_equal(folders_text(arena, planning.folders), "pumps, standard");

    assert_int_equal(find(&users, arena, CREDENTIAL_KEY, KEY).role, ROLE_ADMIN);
    assert_int_equal(find(&users, arena, CREDENTIAL_NAME, "design").role, ROLE_WRITER);
    assert_int_equal(find(&users, arena, CREDENTIAL_NAME, "former").role, ROLE_NONE);
    assert_int_equal(find(&users, arena, CREDENTIAL_TOKEN, KEY).role, ROLE_NONE);
    assert_int_equal(find(&users, arena, CREDENTIAL_TOKEN, "it").role, ROLE_NONE);
}

TEST(a_mistake_is_named_by_its_line_and_shuts_out_only_its_user)
{
    static const char *const mistakes[] = {
        "folder = pumps", "folders =",      "folders = ; none",  "folders = ../b", "folders = /",
        "folders = *",    "folders pumps",  "role = admin",      "expires = soon", "token = short",
        "key = 1234",     "token_hash = 0", "folders = \"pumps",
    };
    EACH_IN (mistake, mistakes, COUNT_OF(mistakes)) {
        struct users users = parse_with(arena, 3, *mistake);
        assert_int_equal(users.problem_count, 1);
        assert_true(text_starts_with(users.problems[0], "line 4: "));
        assert_int_equal(find(&users, arena, CREDENTIAL_TOKEN, tokens[0]).role, ROLE_NONE);
        assert_int_equal(find(&users, arena, CREDENTIAL_TOKEN, tokens[2]).role, ROLE_WRITER);
    }
}

TEST(neither_of_two_users_with_one_name_or_token_gets_in)
{
    struct users users = parse_with(arena, 13, lines[1]);
    assert_int_equal(find(&users, arena, CREDENTIAL_NAME, "planning").role, ROLE_NONE);
    assert_int_equal(find(&users, arena, CREDENTIAL_NAME, "design").role, ROLE_NONE);
    users = parse_with(arena, 11, lines[0]);
    EACH_IN (token, tokens, COUNT_OF(tokens))
        assert_int_equal(find(&users, arena, CREDENTIAL_TOKEN, *token).role, ROLE_NONE);
}

// A slip within a value can name another folder or date, which no reader could tell. And a line of
// `folders` or `expires` that is made a comment is no mistake.
static bool may_mean_something_else(const char *line, size_t place, char typed)
{
    bool limits = text_starts_with(line, "folders") || text_starts_with(line, "expires");
    bool is_in_value = place > strlen("folders ") || (place == strlen("folders") && typed == '=');
    return limits && (is_in_value || (place == 0 && (typed == ';' || typed == '#')));
}

TEST(no_slip_in_one_line_gives_a_token_more_rights)
{
    static const char typed[] = "x ;#=[]\"\n";
    struct users meant = parse_with(arena, SIZE_MAX, NULL);
    size_t shut_out = 0;
    for (size_t index = 0; index < COUNT_OF(lines); index++) {
        const char *line = lines[index];
        for (size_t slip = 0; slip < strlen(line) * sizeof typed; slip++) {
            // The last of the characters is the NUL, which stands for one that is left out.
            size_t place = slip / sizeof typed;
            const char *character = &typed[slip % sizeof typed];
            if (may_mean_something_else(line, place, *character))
                continue;
            struct users users = parse_with(
                arena, index,
                arena_format(arena, "%.*s%.1s%s", (int)place, line, character, line + place + 1));

            EACH_IN (token, tokens, COUNT_OF(tokens)) {
                struct caller before = find(&meant, arena, CREDENTIAL_TOKEN, *token);
                struct caller after = find(&users, arena, CREDENTIAL_TOKEN, *token);
                shut_out += after.role != before.role;
                if (after.role == ROLE_NONE)
                    continue;
                assert_int_equal(after.role, before.role);
                assert_string_equal(folders_text(arena, after.folders),
                                    folders_text(arena, before.folders));
            }
        }
    }
    assert_true(shut_out > 500);
}

static struct folders random_folders(struct arena *arena, struct random *random)
{
    static const char *const names[] = {"a", "a/x", "a/x/y", "a b", "ab", "b"};
    const char *picked[3];
    size_t count = random_below(random, COUNT_OF(picked) + 1);
    for (size_t i = 0; i < count; i++)
        picked[i] = names[random_below(random, COUNT_OF(names))];
    struct folders folders;
    assert_true(folders_make(arena, picked, count, &folders));
    return folders;
}

TEST(a_claim_leaves_just_what_both_it_and_its_connection_allow)
{
    static const char *const files[] = {"1", "a/1", "a/x/1", "a/x/y/1", "a b/1", "ab/1", "b/1"};
    static const enum role roles[] = {ROLE_SEARCHER, ROLE_READER, ROLE_WRITER, ROLE_ADMIN,
                                      ROLE_WORKER};
    struct random random = {1};
    for (int round = 0; round < 2000; round++) {
        struct caller both[2];
        EACH_IN (each, both, COUNT_OF(both))
            *each = (struct caller){.identity = IDENTITY_USER,
                                    .name = each == both ? "own" : "other",
                                    .role = roles[random_below(&random, COUNT_OF(roles))],
                                    .folders = random_folders(arena, &random)};
        struct claim claim = claim_of(&both[1]);
        struct caller caller = caller_with_claim(arena, &both[0], &claim);

        assert_int_equal(caller_rights(&caller) & ~caller_rights(&both[0]), 0);
        assert_int_equal(caller_rights(&caller) & ~caller_rights(&both[1]), 0);
        assert_string_equal(caller.name, caller_is_trusted(&both[0]) ? "other" : "own");
        bool are_users = role_is_for_users(both[0].role) && role_is_for_users(both[1].role);
        for (size_t i = 0; are_users && i < COUNT_OF(files); i++)
            assert_int_equal(caller.role != ROLE_NONE && folders_hold(caller.folders, files[i]),
                             folders_hold(both[0].folders, files[i]) &&
                                 folders_hold(both[1].folders, files[i]));
    }
}

static bool holds(const struct networks *networks, const char *text)
{
    struct sockaddr_in narrow = {.sin_family = AF_INET};
    struct sockaddr_in6 wide = {.sin6_family = AF_INET6};
    if (inet_pton(AF_INET, text, &narrow.sin_addr) == 1)
        return networks_hold(networks, (const struct sockaddr *)&narrow);
    assert_int_equal(inet_pton(AF_INET6, text, &wide.sin6_addr), 1);
    return networks_hold(networks, (const struct sockaddr *)&wide);
}

TEST(an_address_is_in_just_the_networks_that_are_listed)
{
    struct networks networks;
    assert_ok(networks_parse(arena, "127.0.0.2, 192.0.2.16/28,2001:db8::/32", &networks, error));
    assert_true(holds(&networks, "127.0.0.2") && holds(&networks, "::ffff:127.0.0.2"));
    assert_true(holds(&networks, "192.0.2.31") && holds(&networks, "2001:db8::7"));
    assert_false(holds(&networks, "127.0.0.1") || holds(&networks, "::1"));
    assert_false(holds(&networks, "192.0.2.32") || holds(&networks, "2001:db9::"));

    static const char *const wrong[] = {"localhost", "127.0.0.1/33", "127.0.0.1/", "127.0.0.1:80"};
    EACH_IN (text, wrong, COUNT_OF(wrong))
        assert_fails(networks_parse(arena, *text, &networks, error), STATUS_USAGE, *text);
}
