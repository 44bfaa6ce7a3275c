function s = statements
%{
block comment
%}
s.version = '2'; s.baseMVA = 50/3;
s.bus = [1 3 0 0 0 0 1 1 0 12 1 1.1 .9; 2, 1, 5e1 -2 0 0 1 1 0 ...
  12 1 Inf 0];
s.gen = zeros(1, 21); s.gen(end+1, :) = ones(1, 21); s.gen(1, :) = [];
s.branch(1, :) = [1:2, 0.1 0.2, zeros(1, 6) true];
s.bus_name = {'a''%', "b"}';
s.if.map = [['a' 'b']; 'cd'];
define_constants; c = idx_dcline; t = struct();
[~, PV] = idx_bus;
k = find(isinf(s.bus(:, VMAX)) & ~(s.bus(:, PD) <= 0));
if size(k, 1) == 0 || false, for i = 1:2, x(end) = i; end
elseif -2^-1 < pi, s.bus(k, [PD QD]) = s.bus(k, [PD, QD]) .* sin(acos(0.8)) / 1d3;
else return
end
v = 5:-2:1; v(end) = v(1).'; w = [[v; v] [1; 2]]; disp(w)
end
