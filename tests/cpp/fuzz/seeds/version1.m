function [baseMVA, bus, gen, branch, areas, gencost] = version1
baseMVA = 100; bus = ones(2, 13); gen = ones(1, 14); branch = ones(1, 15);
areas = [1 1]; gencost = [2 0 0 2 1 0];
