akin_module(filter USES base codec geometry model unicode FOLDERS values
            EXPORTS comparison.h facts.h field_words.h filter.h filter_tree.h keys.h pattern.h
                    values/convention.h values/date.h values/forms.h values/number.h values/unit.h)
