rule chapter1:
    input:
        layout.chapter(1),


rule chapter2:
    input:
        layout.chapter(2),


rule chapter3:
    input:
        layout.chapter(3),


rule chapter4:
    input:
        layout.chapter(4),


rule chapter5:
    input:
        layout.chapter(5),


rule chapter6:
    input:
        layout.chapter(6),


rule extras:
    input:
        layout.chapter("extra"),
